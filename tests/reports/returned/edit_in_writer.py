"""Edits Word files in LibreOffice, as a person does. It runs in a Python that has `uno`.

Its argument is a JSON list of [file, file to save, steps]. A step is a method of `Editor`, with
its arguments.
"""

import json
import subprocess
import sys
import uuid
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "comparisons" / "submissions"))
from type_in_calc import connect, named


class Editor:
    def __init__(self, document):
        self.document = document

    def _find(self, words, within=None):
        search = self.document.createSearchDescriptor()
        search.SearchString, search.SearchCaseSensitive = within or words, True
        found = self.document.findFirst(search)
        assert found, f"The file lacks {search.SearchString}"
        if within:
            search.SearchString = words
            found = self.document.findNext(found.Start, search)
        return found.Text.createTextCursorByRange(found)

    def _new(self, kind):
        return self.document.createInstance(f"com.sun.star.text.{kind}")

    def _after(self, words):
        """In a new paragraph."""
        cursor = self._find(words)
        cursor.gotoEndOfParagraph(False)
        cursor.Text.insertControlCharacter(cursor, 0, False)
        return cursor

    def track(self, on=True):
        self.document.RecordChanges = on

    def replace(self, words, new, within=None):
        self._find(words, within).String = new

    def style(self, words, name, value):
        self._find(words).setPropertyValue(name, value)

    def paragraph(self, words, text, style=None):
        cursor = self._after(words)
        cursor.ParaStyleName = style or cursor.ParaStyleName
        cursor.Text.insertString(cursor, text, False)

    def split(self, words):
        cursor = self._find(words)
        cursor.Text.insertControlCharacter(cursor.Start, 0, False)

    def remove_paragraph(self, words):
        cursor = self._find(words)
        cursor.gotoStartOfParagraph(False)
        cursor.gotoNextParagraph(True)
        cursor.String = ""

    def comment(self, words, author, text):
        cursor, note = self._find(words), self._new("textfield.Annotation")
        note.Author, note.Content = author, text
        cursor.Text.insertTextContent(cursor, note, True)

    def footnote(self, words, text):
        cursor, note = self._find(words), self._new("Footnote")
        cursor.Text.insertTextContent(cursor.End, note, False)
        note.String = text

    def table(self, words, cells):
        cursor, table = self._after(words), self._new("TextTable")
        table.initialize(1, len(cells))
        cursor.Text.insertTextContent(cursor, table, False)
        table.setDataArray((tuple(cells),))

    def picture(self, words, path):
        cursor, picture = self._after(words), self._new("TextGraphicObject")
        picture.GraphicURL = Path(path).as_uri()
        cursor.Text.insertTextContent(cursor, picture, False)

    def update_contents(self):
        self.document.DocumentIndexes.getByIndex(0).update()
        self.document.TextFields.refresh()


def main(orders):
    orders, address = json.loads(orders), f"pipe,name={uuid.uuid4().hex};urp;"
    profile = f"-env:UserInstallation={(Path(orders[0][0]).parent / 'profile').as_uri()}"
    with subprocess.Popen(["soffice", profile, "--headless", f"--accept={address}"]):
        desktop = connect(address).createInstance("com.sun.star.frame.Desktop")
        try:
            for source, target, steps in orders:
                document = desktop.loadComponentFromURL(Path(source).as_uri(), "_blank", 0, ())
                for name, *arguments in steps:
                    getattr(Editor(document), name)(*arguments)
                document.storeToURL(Path(target).as_uri(), named(FilterName="MS Word 2007 XML"))
                document.close(True)
        finally:
            desktop.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
