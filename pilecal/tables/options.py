"""What a caller can say about a file that does not say it itself."""

from typing import Literal

from pilecal.core.schema import Model, Text, field


class ReadOptions(Model):
    sheet: Text | None = field("The workbook's sheet, by name or by number from 1.", None)
    decimal: Literal["point", "comma"] | None = field(
        "The decimal mark. Needed only where the numbers do not show it, as in 1,234.", None
    )
    encoding: Text | None = field(
        "The encoding of a text file, such as cp1251. By default the byte-order mark decides; "
        "then UTF-8 is tried, then cp1252.",
        None,
    )
    ton: Literal["metric", "short", "long"] | None = field(
        "What 'ton' means in a heading: 1,000 kgf, 2,000 lbf or 2,240 lbf.", None
    )
