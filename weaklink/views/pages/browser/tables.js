// A table sorts by the column whose heading is pressed: up, then down, then as it was written.

const collator = new Intl.Collator("en", { numeric: true });

// As a pair, since "1 - 2e-19" is closer to 1 than a float can be. Null for what is no number.
function numberIn(text) {
  if (/^inf(inite)?$/.test(text)) return [Infinity, 0];
  if (/^1 - \d/.test(text)) return [1, -parseFloat(text.slice(4))];
  const found = text.match(/^[-+]?\d[\d,]*(\.\d+( \d{1,3}\b)*)?(e[-+]?\d+)?(?=$|[ %x])/);
  if (!found) return null;
  const value = Number(found[0].replace(/[ ,]/g, ""));
  const change = text.match(/(x|%) (better|worse|lower|higher)$/);
  if (!change) return [value, 0];
  const [isFactor, isWorse] = [change[1] === "x", /worse|higher/.test(change[2])];
  return [isWorse ? (isFactor ? value - 1 : value / 100) : isFactor ? 1 / value - 1 : -value / 100, 0];
}

function sortedRows(rows, column, sign) {
  const cells = rows.map((row) => {
    const text = row.cells[column]?.textContent.trim() ?? "";
    return { row, text, number: text === "same" ? [0, 0] : numberIn(text) };
  });
  const isBlank = ({ text }) => text === "" || text === "-";
  const known = cells.filter((cell) => !isBlank(cell));
  const byNumber = ({ number: a }, { number: b }) => a[0] - b[0] || a[1] - b[1];
  const byText = (a, b) => collator.compare(a.text, b.text);
  const order = known.every((cell) => cell.number) ? byNumber : byText;
  return [...known.sort((a, b) => sign * order(a, b)), ...cells.filter(isBlank)].map((x) => x.row);
}

function makeSortable(table) {
  const body = table.tBodies[0];
  const written = [...body.rows];
  if (!table.tHead || written.length < 2) return;
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    if (!heading.textContent) return;
    const sort = () => {
      const way = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
      for (const other of headings) other.removeAttribute("aria-sort");
      if (way) heading.setAttribute("aria-sort", way);
      const rows = way ? sortedRows(written, column, way === "ascending" ? 1 : -1) : written;
      for (const row of rows) body.append(row);
    };
    heading.replaceChildren(button(heading.textContent, sort, { class: "plain" }));
  });
}
