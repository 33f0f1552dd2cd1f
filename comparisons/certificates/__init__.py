"""Digital calibration certificates as tables of text. No Django.

The readers never say which column is the comparison's result: the lab does.
"""

from comparisons.certificates.content import Certificate, Column, Table
from comparisons.certificates.reader import is_certificate, read_certificate

__all__ = ["Certificate", "Column", "Table", "is_certificate", "read_certificate"]
