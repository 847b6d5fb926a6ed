"""Query sets as DataFrames."""

from typing import TYPE_CHECKING, TypeVar

from django.db import models

if TYPE_CHECKING:
    import pandas

Row = TypeVar("Row", bound=models.Model)


class FrameQuerySet(models.QuerySet[Row]):
    def to_dataframe(self, *fields: str) -> "pandas.DataFrame":
        """Return the rows as a DataFrame, indexed by id.

        Fields may follow relations, as in `owner__username`. By default the frame has every column
        of the table, and the query set's annotations.
        """
        import pandas

        if not fields:
            stored = [field.attname for field in self.model._meta.concrete_fields]
            fields = (*stored, *self.query.annotation_select)
        columns = list(dict.fromkeys(["id", *fields]))  # Each once, in order.
        rows = self.values_list(*columns).iterator(10_000)
        return pandas.DataFrame.from_records(rows, columns=columns).set_index("id")
