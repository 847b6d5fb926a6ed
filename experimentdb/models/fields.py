"""Columns that Django lacks."""

from typing import TYPE_CHECKING, Any

from django.core.validators import MinValueValidator
from django.db import models

from experimentdb.core.amounts import Amount, amount

if TYPE_CHECKING:
    _FloatField = models.FloatField[Any, Any]
else:
    _FloatField = models.FloatField  # Django's class takes no parameters at run time.


class AmountField(_FloatField):
    """A number that is not negative. It is read as an int wherever it is whole."""

    _pyi_private_set_type: Any
    _pyi_private_get_type: Any
    default_validators = [MinValueValidator(0)]

    def from_db_value(self, value: float | None, *_: Any) -> Amount | None:
        return None if value is None else amount(value)

    def to_python(self, value: Any) -> Amount | None:
        return self.from_db_value(super().to_python(value))
