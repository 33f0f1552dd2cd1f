"""The hidden marks of a Word file. None has a name or a text in it."""

from reports.document.numbering import Numbering

ORIGIN = "_Report"  # With the id of a version, it is within Word's 40 letters for a bookmark.


def bookmarks_of(numbering: Numbering) -> dict[str, str]:
    return {key: f"_Ref{index}" for index, key in enumerate(numbering.labels, 1)}


def bookmarked(runs: str, name: str, n: int) -> str:
    return f'<w:bookmarkStart w:id="{n}" w:name="{name}"/>{runs}<w:bookmarkEnd w:id="{n}"/>'
