"""The abstract tables that the apps build on: Checked, Record, ContentAddressed and Personal."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from itertools import count
from typing import Any, ClassVar, TypeVar

from django.conf import settings
from django.db import IntegrityError, models, transaction

from experimentdb.core.arrays import unpack_arrays
from experimentdb.core.errors import ConsistencyError, some
from experimentdb.core.hashing import content_hash, stored_form
from experimentdb.core.machine import code_version
from experimentdb.core.permissions import Permission
from experimentdb.models.frames import FrameQuerySet

Row = TypeVar("Row", bound="Checked")
AddressedRow = TypeVar("AddressedRow", bound="ContentAddressed")
PersonalRow = TypeVar("PersonalRow", bound="Personal")


class CheckedQuerySet(FrameQuerySet[Row]):
    """Applies the checks of `Checked.save` and `Checked.delete` to bulk writes too."""

    def bulk_create(self, objs: Iterable[Row], *args: Any, **kwargs: Any) -> list[Row]:
        rows = list(objs)
        self.model.refuse_changes(kwargs.get("update_fields") or ())
        for row in rows:
            row.prepare()
        return super().bulk_create(rows, *args, **kwargs)

    def update(self, **values: Any) -> int:
        self.model.refuse_changes(values)
        return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        self.model.refuse_deletion()
        return super().delete()


class Checked(models.Model):
    """A row that is checked on its way in, and afterwards changes only in its `mutable` fields."""

    mutable: ClassVar[frozenset[str]] = frozenset()

    objects = CheckedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        stored = type(self)._base_manager.filter(pk=self.pk).first() if self.pk else None
        if stored is None:
            self.prepare()
        else:
            self.refuse_changes(
                field.name
                for field in self._meta.concrete_fields
                if field.name not in self.mutable
                and field.value_to_string(self) != field.value_to_string(stored)
            )
        super().save(**options)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self.refuse_deletion()
        return super().delete(*args, **kwargs)

    @classmethod
    def refuse_deletion(cls) -> None:
        """Override this to raise, if other rows depend on this table's without a foreign key."""

    def prepare(self) -> None:
        """Fill in derived columns, and raise if the new row contradicts what it rests on."""

    @classmethod
    def refuse_changes(cls, fields: Iterable[str]) -> None:
        """Raise ConsistencyError if any of these fields is not `mutable`."""
        fixed = [name for name in fields if cls._meta.get_field(name).name not in cls.mutable]
        if fixed:
            raise ConsistencyError(
                f"a stored {cls._meta.verbose_name} cannot change in {some(fixed)}: store a new one"
            )


class Tag(models.Model):
    """A word by which curators group records."""

    name = models.CharField(max_length=60, unique=True, help_text="The word itself.")

    objects = FrameQuerySet.as_manager()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Record(Checked):
    """A row with provenance, which people can tag and annotate."""

    mutable = frozenset(
        {"modified", "owner", "note", "published", "published_itself", "licence", "citation"}
    )

    source_paths: ClassVar[tuple[str, ...]] = ()
    """Lookups that lead to the rows whose `source_licence` and `source_citation` apply to this one."""
    is_source_data: ClassVar[bool] = False
    """Whether it holds the source's own data, and so keeps the source's licence."""

    created = models.DateTimeField(auto_now_add=True, help_text="When the row was stored.")
    modified = models.DateTimeField(auto_now=True, help_text="When it was last annotated.")
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Who stored it; empty for the command line, or once that user is deleted.",
    )
    tags = models.ManyToManyField(Tag, blank=True, related_name="+", help_text="Curators' tags.")
    note = models.TextField(blank=True, help_text="A curator's note.")
    code_version = models.CharField(
        max_length=80, default=code_version, help_text="The version of qnet that stored it."
    )
    published = models.BooleanField(default=False, help_text="Whether anyone may read it.")
    published_itself = models.BooleanField(
        default=False,
        help_text="Whether a curator chose it, rather than something that rests on it.",
    )
    licence = models.CharField(
        max_length=100, blank=True, help_text="The licence that it is published under."
    )
    citation = models.TextField(blank=True, help_text="How to cite it.")

    class Meta:
        abstract = True

    @classmethod
    def counted(cls, number: int) -> str:
        """Put a number before the table's name, as in "1 entry" or "1,200 entries"."""
        meta = cls._meta
        return f"{number:,} {meta.verbose_name if number == 1 else meta.verbose_name_plural}"

    @classmethod
    def public_rows(cls) -> models.QuerySet["Record"]:
        """Return the query set of rows that visitors may read without logging in."""
        return cls._default_manager.filter(published=True)

    @classmethod
    def note_publication(cls, rows: models.QuerySet[Any]) -> None:
        """Override this to act just before these rows are published."""

    @classmethod
    def held_in_public(cls, rows: models.QuerySet[Any], field: str) -> models.QuerySet[Any, Any]:
        """Return the ids that these public rows refer to in a field, as far as visitors may know."""
        return rows.filter(**{f"{field}__isnull": False}).values(field)

    def unpublished_edits(self) -> dict[str, str]:
        """The texts that will replace its public ones when it is published again, by their names."""
        return {}

    def parts(self) -> Iterable["Record"]:
        """The records that were stored only for its sake. Deleting it deletes those left unused."""
        return ()

    def collected(self) -> Iterable["Record"]:
        """The results that it gathers. Deleting it deletes those left unused only if that is asked."""
        return ()

    @property
    def job_permission(self) -> Permission | None:
        """The permission that guards this record's jobs, for those of them that need one."""
        return None


class ContentAddressedQuerySet(CheckedQuerySet[AddressedRow]):
    def find(self, **values: Any) -> AddressedRow | None:
        """Return the stored row with this content, or None."""
        return self.filter(content_hash=self.model(**values).address()).first()

    def get_or_create_from_parameters(self, **values: Any) -> tuple[AddressedRow, bool]:
        """Return the row with this content, storing it if need be, and whether it is new.

        A related row may be given as a dictionary of its own parameters, to any depth. Either all
        the missing rows are stored, or none.
        """
        has_nested_rows = any(
            isinstance(value, Mapping) and self.model._meta.get_field(name).is_relation
            for name, value in values.items()
        )
        with transaction.atomic() if has_nested_rows else nullcontext():
            for name, value in values.items():
                related: Any = self.model._meta.get_field(name).related_model
                if related and isinstance(value, Mapping):
                    nested = {"owner": values.get("owner"), **value}
                    values[name], _ = related.objects.get_or_create_from_parameters(**nested)
            row, is_new = self._get_or_save(self.model(**values))
            if has_nested_rows and not is_new:
                # The row has its related rows, so new ones are spare.
                transaction.set_rollback(True)
            return row, is_new

    def _get_or_save(self, row: AddressedRow) -> tuple[AddressedRow, bool]:
        same_content = self.filter(content_hash=row.address())
        for stored in same_content.all():  # The hash is unique, so there is at most one.
            return stored, False
        try:
            with transaction.atomic():
                row.save()
        except IntegrityError:
            if found := same_content.first():  # Another process stored it meanwhile.
                return found, False
            raise
        return row, True


class ContentAddressed(Record):
    """A record that is identified by its content: storing the same thing twice gives one row."""

    identity: ClassVar[tuple[str, ...]]
    """The fields that make the content. Names, notes and timings are not among them."""
    identity_if_set: ClassVar[tuple[str, ...]] = ()
    """Fields that count only where they are not empty, so that rows without them keep their hash."""

    content_hash = models.CharField(
        max_length=64, unique=True, editable=False, help_text="SHA-256 of what identifies the row."
    )

    objects: ClassVar[Any] = ContentAddressedQuerySet.as_manager()

    class Meta:
        abstract = True

    def prepare(self) -> None:
        self.content_hash = self.address()

    def address(self) -> str:
        """Return the hash of the fields that identify the row."""
        optional = {name: self._identifying(name) for name in self.identity_if_set}
        present = [{name: value} for name, value in optional.items() if value]
        return content_hash(*map(self._identifying, self.identity), *present)

    def _identifying(self, name: str) -> Any:
        """Return a field's value in the form that is hashed."""
        field = self._meta.get_field(name)
        value = getattr(self, name)
        if value is None:
            return None
        if isinstance(value, ContentAddressed):
            return value.content_hash
        if isinstance(field, models.BinaryField):
            # Compressed bytes differ between libraries; the arrays in them do not.
            return {key: content_hash(array) for key, array in unpack_arrays(value).items()}
        return stored_form(value)


class PersonalQuerySet(ContentAddressedQuerySet[PersonalRow]):
    def find(self, **values: Any) -> PersonalRow | None:
        """Return the row with this content and this `owner`, or None."""
        row = self.model(**values)
        return self.twins_of(row).filter(owner=row.owner).first()

    def twins_of(self, row: PersonalRow) -> "PersonalQuerySet[PersonalRow]":
        """Return the stored rows with this row's content, whoever owns them, the oldest first."""
        content = row.content_address()
        highest = self.aggregate(highest=models.Max("twin"))["highest"] or 0
        hashes = [_twin_address(content, twin) for twin in range(highest + 1)]
        return self.filter(content_hash__in=hashes).order_by("pk")

    def _get_or_save(self, row: PersonalRow) -> tuple[PersonalRow, bool]:
        while True:  # Another process may take the free number first.
            twins = list(self.twins_of(row))
            for stored in twins:
                if stored.owner_id == row.owner_id:
                    return stored, False
            row.take_number_beside(twins)
            stored, is_new = super()._get_or_save(row)
            if is_new:
                return stored, True


class Personal(ContentAddressed):
    """A record of which each owner has their own, to name, publish or delete without the others'.

    Rows with equal content are "twins". The command line counts as one owner.
    """

    twin = models.PositiveIntegerField(
        default=0,
        db_index=True,
        editable=False,
        help_text="Tells apart the rows of equal content that different owners stored, from 0.",
    )

    objects: ClassVar[Any] = PersonalQuerySet.as_manager()

    class Meta:
        abstract = True

    def address(self) -> str:
        return _twin_address(self.content_address(), self.twin)

    def content_address(self) -> str:
        """Return the hash of its content alone, which its twins share."""
        return super().address()

    def take_number_beside(self, twins: Iterable["Personal"]) -> None:
        """Give this new row the lowest number that none of its twins has."""
        taken = {stored.twin for stored in twins}
        self.twin = next(number for number in count() if number not in taken)


def _twin_address(content_address: str, twin: int) -> str:
    return content_hash(content_address, twin) if twin else content_address
