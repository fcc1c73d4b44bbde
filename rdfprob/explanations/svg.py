"""An explanation as a picture. It needs no Graphviz, no script, no link and no particular font.

A proof grows from left to right, so many premises make it tall. A deep one continues in further
trees below. Statements are in a font of fixed width, whose extent is known without the font.
"""

from collections.abc import Sequence
from html import escape

from rdfprob.explanations import outline, styles
from rdfprob.explanations.outline import Node, shown
from rdfprob.explanations.parts import Default, Findings, Influence, Reason
from rdfprob.explanations.styles import FAINT, INK, LINE, wrapped
from rdfprob.syntax.printing import printable

_MONO = "ui-monospace,'DejaVu Sans Mono',Menlo,Consolas,monospace"
_SANS = "system-ui,'DejaVu Sans',Helvetica,Arial,sans-serif"
_ADVANCE = 0.61  # of a character, in the font's size
_MARGIN, _PADDING, _ACROSS, _DOWN = 20, 8, 26, 8
_SIZE, _SMALL, _LINE, _SMALL_LINE = 12, 10, 16, 13
_BOX_COLUMNS, _PAGE_COLUMNS, _BOX_LINES = 30, 100, 6
_DEPTH, _PREMISES, _BOXES, _ROWS, _BAR = 3, 12, 60, 8, 110


def write(explanation: Findings) -> str:
    page = _Page()
    page.lines(explanation.goal, size=16, bold=True)
    if explanation.given:
        page.lines(f"given {explanation.given}")
    page.heading(f"Probability {shown(explanation.bounds, 12)}", space=2)
    if verdict := outline.verdict(explanation):
        page.lines(verdict)
    for number, reason in enumerate(explanation.reasons, 1):
        page.heading(outline.heading(number, reason))
        _Proof(page, reason).draw()
    if len(page.colours) > 1:
        page.legend()
    if explanation.influences:
        _influences(page, explanation.influences)
    if explanation.gap:
        page.heading(outline.GAP)
        page.listing(list(map(outline.cause, explanation.gap)))
    if explanation.default:
        _default(page, explanation.default)
    if explanation.incomplete:
        page.heading("Incomplete")
        page.listing(explanation.incomplete, styles.LOWERS)
    return page.finish(f"Explanation of {explanation.goal}")


def _extent(text: str, size: int) -> int:
    return round(styles.width(text) * size * _ADVANCE)


class _Page:
    def __init__(self) -> None:
        self.elements: list[str] = []
        self.colours: set[tuple[str, str]] = set()
        self.bottom = self.right = _MARGIN

    def text(self, x: int, y: int, text: str, size: int, colour: str = INK, more: str = "") -> None:
        """`y` is the top of the line."""
        place = f'x="{x}" y="{y + size}" font-size="{size}" fill="{colour}"'
        more += ' xml:space="preserve"' * ("  " in text)
        self.elements.append(f"<text {place}{more}>{escape(printable(text))}</text>")
        self.right = max(self.right, x + _extent(text, size))

    def lines(self, text: str, size: int = _SIZE, colour: str = INK, bold: bool = False) -> None:
        for line in wrapped(text, _PAGE_COLUMNS * _SIZE // size, _BOX_LINES):
            self.text(_MARGIN, self.bottom, line, size, colour, ' font-weight="bold"' * bold)
            self.bottom += size + 5

    def heading(self, text: str, space: int = 16) -> None:
        style = f' font-family="{_SANS}" font-weight="bold"'
        self.text(_MARGIN, self.bottom + space, text, 13, INK, style)
        self.bottom += space + 23

    def listing(self, texts: Sequence[str], colour: str = INK, most: int = _ROWS) -> None:
        for text in texts[:most]:
            self.lines(text, colour=colour)
        self.more(len(texts) - most, " lines")

    def legend(self) -> None:
        x, y = _MARGIN, self.bottom + 4
        for (fill, border), meaning in styles.MEANINGS.items():
            if (fill, border) in self.colours:
                place = f'x="{x}" y="{y + 1}" width="11" height="11" rx="2"'
                self.elements.append(f'<rect {place} fill="{fill}" stroke="{border}"/>')
                self.text(x + 16, y, meaning, _SMALL, FAINT)
                x += _extent(meaning, _SMALL) + 32
        self.bottom = y + _LINE

    def more(self, count: int, what: str = "") -> None:
        if count > 0:
            self.lines(f"and {count} more{what}, which the format json lists", _SMALL, FAINT)

    def finish(self, title: str) -> str:
        width, height = self.right + _MARGIN, self.bottom + _MARGIN - _DOWN
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" '
                f'height="{height}" viewBox="0 0 {width} {height}" font-family="{_MONO}">',
                f"<title>{escape(printable(title))}</title>",
                f'<rect width="{width}" height="{height}" rx="8" fill="#ffffff"/>',
                *self.elements,
                "</svg>\n",
            ]
        )


class _Proof:
    def __init__(self, page: _Page, reason: Reason) -> None:
        self._page, self._reason = page, reason
        self._drawn: set[int] = set()
        self._boxes = 0

    def draw(self) -> None:
        for tree in outline.trees(self._reason.steps, _DEPTH):
            if self._boxes < _BOXES:
                widths, level = [], [tree]
                while level:
                    widths.append(max(self._size(x)[0] for x in level))
                    level = [y for x in level for y in x.premises[:_PREMISES]]
                self._page.bottom = self._tree(tree, _MARGIN, self._page.bottom, widths) + _DOWN
        self._page.more(len(self._reason.steps) - len(self._drawn), " steps")

    def _content(self, node: Node) -> tuple[list[str], list[str]]:
        step, inputs, columns = node.step, self._reason.inputs, _BOX_COLUMNS * _SIZE // _SMALL
        notes = "; ".join(filter(None, [node.reference, outline.notes(step, inputs)]))
        small = wrapped(notes, columns, _BOX_LINES) if notes else []
        return wrapped(step.text, _BOX_COLUMNS, _BOX_LINES), small

    def _size(self, node: Node) -> tuple[int, int]:
        large, small = self._content(node)
        extents = [*(_extent(x, _SIZE) for x in large), *(_extent(x, _SMALL) for x in small)]
        return max(extents) + 2 * _PADDING, len(large) * _LINE + len(small) * _SMALL_LINE + 10

    def _tree(self, node: Node, x: int, y: int, widths: list[int]) -> int:
        """Draws a node level with its first premise, and gives the bottom of it all."""
        bottom = self._box(node, x, y, widths[0])
        edge, top, hidden = x + widths[0], y, len(node.premises)
        for premise in node.premises[:_PREMISES]:
            if self._boxes >= _BOXES and premise is not node.premises[0]:
                break
            self._link(edge, y, top)
            top = self._tree(premise, edge + _ACROSS, top, widths[1:]) + _DOWN
            hidden -= 1
        if hidden:
            self._link(edge, y, top - 6)
            self._page.text(edge + _ACROSS + 4, top, f"and {hidden} more", _SMALL, FAINT)
            top += _SMALL_LINE + _DOWN
        return max(bottom, top - _DOWN)

    def _link(self, edge: int, conclusion: int, premise: int) -> None:
        start, end, half = conclusion + 13, premise + 13, _ACROSS // 2
        if start == end:
            self._page.elements.append(f'<path d="M{edge} {start}l7 -4v8z" fill="{LINE}"/>')
        path = f"M{edge + 4} {start}H{edge + half + 2}V{end}H{edge + _ACROSS}"
        self._page.elements.append(f'<path d="{path}" fill="none" stroke="{LINE}"/>')

    def _box(self, node: Node, x: int, y: int, width: int) -> int:
        page, (large, small), height = self._page, self._content(node), self._size(node)[1]
        fill, border = styles.colours(node.step, self._reason.inputs)
        dashed = ' stroke-dasharray="4 3"' * (node.number is not None and not node.premises)
        self._boxes += 1
        page.colours.add((fill, border))
        self._drawn.add(id(node.step))
        page.elements.append(
            f"<g><title>{escape(printable(node.step.text))}</title>"
            f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="5" fill="{fill}" '
            f'stroke="{border}"{dashed}/>'
        )
        for row, line in enumerate(large):
            page.text(x + _PADDING, y + 5 + row * _LINE, line, _SIZE)
        for row, line in enumerate(small):
            top = y + 6 + len(large) * _LINE + row * _SMALL_LINE
            page.text(x + _PADDING, top, line, _SMALL, FAINT)
        page.elements.append("</g>")
        page.right = max(page.right, x + width)
        return y + height


def _influences(page: _Page, influences: Sequence[Influence]) -> None:
    page.heading(outline.INFLUENCES)
    rows = [("effect", "if true", "if false")]
    rows += (
        (f"{x.effect:+.3g}", shown(x.if_true, 3), shown(x.if_false, 3)) for x in influences[:_ROWS]
    )
    starts = [_MARGIN + _BAR + _PADDING]
    for column in zip(*rows, strict=True):
        starts.append(starts[-1] + max(_extent(cell, _SIZE) for cell in column) + 2 * _PADDING)
    for x, title in zip(starts, (*rows[0], "input"), strict=True):
        page.text(x, page.bottom, title, _SMALL, FAINT)
    page.bottom += _LINE
    for influence, cells in zip(influences, rows[1:], strict=False):
        length = max(1, round(_BAR * abs(influence.effect / influences[0].effect)))
        colour = styles.RAISES if influence.effect > 0 else styles.LOWERS
        page.elements.append(
            f'<rect x="{_MARGIN + _BAR - length}" y="{page.bottom + 3}" width="{length}" '
            f'height="10" rx="2" fill="{colour}"/>'
        )
        for x, cell in zip(starts, cells, strict=False):
            page.text(x, page.bottom, cell, _SIZE)
        for line in wrapped(outline.weighed(influence.input), 2 * _BOX_COLUMNS, 3):
            page.text(starts[-1], page.bottom, line, _SIZE)
            page.bottom += _LINE + 1
    page.more(len(influences) - _ROWS)


def _default(page: _Page, default: Default) -> None:
    heading, kept, overridden = outline.defaults(default)
    page.heading(heading)
    page.listing(kept)
    page.listing(overridden, styles.LOWERS, 2 * _ROWS)
