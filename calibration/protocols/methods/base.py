"""Everything in which one method of verification differs from another."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from calibration.protocols.importing.found import Found
from calibration.protocols.layout.tables import Part, Table
from calibration.protocols.layout.values import Value
from calibration.protocols.printing.printed import Composer
from calibration.types import Facts
from common.types import Text
from metrology.messages import Json
from metrology.verification.conditions.condition import Conditions, Effect, codes_with
from metrology.verification.result import Calibration
from metrology.verification.standards import Standard


class VerificationMethod(ABC):
    standard: Standard
    title: Text
    # The standard with its year, as printed forms cite it.
    designation: str
    # Its scope, in values of `Tank.Kind`.
    tank_kinds: tuple[str, ...]
    # A finding that is not listed here needs the verifier's conclusion.
    conditions: Conditions = ()
    # By field of a calibration table, the clause that a refusal to approve it names.
    table_clauses: Mapping[str, str] = {}
    # The protocol must describe a pontoon or floating roof under `roof`, because the measurements do not see it.
    deducts_roof = False
    # The values that a protocol must have if its tank has a floating roof.
    floating_roof_keys: tuple[str, ...] = ()

    # The pages of its form. The workbook, and the names of values in messages, follow from them.
    parts: tuple[Part, ...]
    # The table that a file is expected to hold.
    main_table: Table
    import_help: Text = ""
    # The fields of the general data that its forms lack.
    unused_fields: tuple[str, ...] = ()
    # Included in a protocol's page under the result, with `result_context`.
    result_template = ""
    # By name: `protocol`, and any of `journal`, `table` and `sketch`.
    printed_forms: Mapping[str, Composer]

    @abstractmethod
    def calculate(self, case: object) -> Calibration:
        """From the input of `tankfarm calibrate`. Raises `Refusal`."""

    def read_instrument_file(self, source: bytes | str, angle_unit: str) -> Found | None:
        """The measurements in an instrument's own file, or None if this is not one."""
        return None

    def result_figures(self, result: Json) -> Facts:
        """Shown after the figures that every method has."""
        return []

    def result_context(self, measurements: Json, result: Json) -> Json:
        """For `result_template`. A `chart` is drawn under the figures."""
        return {}

    @property
    def values(self) -> list[Value]:
        return [value for part in self.parts for value in part.values]

    @property
    def tables(self) -> list[Table]:
        return [part.table for part in self.parts if part.table]

    @property
    def measures_angles(self) -> bool:
        return any(column.kind == "angle" for table in self.tables for column in table.columns)

    def codes_with(self, effect: Effect) -> frozenset[str]:
        return codes_with(self.conditions, effect)
