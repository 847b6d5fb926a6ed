FROM python:3.11-slim

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src \
    && rm -r /src \
    && useradd --create-home qnet \
    && install --directory --owner qnet /data

USER qnet
ENV QNET_HOME=/data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["qnet"]
CMD ["serve", "--host", "0.0.0.0"]
