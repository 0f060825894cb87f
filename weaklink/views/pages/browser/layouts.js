// Each layout is given the items, parents first, with the size of their boxes. It sets their x and
// y, and returns the wires, each with the item that it leads to.

const [GAP, BAND, SPINE] = [14, 10, 12];
const [UNDER_GATE, UNDER_LEAF, DROP] = [40, 20, 24]; // room for a symbol; and for the wires below it
const LAST_BAND = 300; // which stands for all below it too, or a deep tree would take quadratic time

// A subtree's `sides` are its left and right in each band of height, measured from its own wire.
function occupy(sides, left, right, top, bottom) {
  const bandAt = (y) => Math.min(Math.floor(y / BAND), LAST_BAND);
  for (let band = bandAt(top); band <= bandAt(bottom); band++) {
    const [wasLeft, wasRight] = sides[band] ?? [left, right];
    sides[band] = [Math.min(left, wasLeft), Math.max(right, wasRight)];
  }
}

function merge(sides, others, x, y) {
  others.forEach(([left, right], band) => {
    occupy(sides, left + x, right + x, y + band * BAND, y + band * BAND);
  });
}

// Neighbours that are not open are stacked in columns, which keeps their order and saves width.
function columnsOf(items) {
  const rows = Math.max(3, Math.ceil(Math.sqrt(1.5 * items.length)));
  const columns = [];
  for (const item of items) {
    const last = columns.at(-1);
    const joins = items.length > 2 && !item.isOpen && last && !last[0].isOpen && last.length < rows;
    if (joins) last.push(item);
    else columns.push([item]);
  }
  return columns;
}

function stacked(column) {
  const sides = [];
  let top = 0;
  for (const item of column) {
    item.offset = column.length > 1 ? [SPINE + item.width / 2, top] : [0, 0];
    if (item.isOpen) return item.sides;
    const left = column.length > 1 ? 0 : -item.width / 2;
    const height = item.height + (item.node.operator ? UNDER_GATE : UNDER_LEAF) + GAP;
    occupy(sides, left, item.offset[0] + item.width / 2, top, (top += height));
  }
  return sides;
}

function layOutTree(items) {
  for (const gate of items.filter((item) => item.isOpen).reverse()) {
    const [columns, row] = [columnsOf(gate.children), []];
    const places = columns.map((column) => {
      const sides = stacked(column);
      const clear = sides.map(([left], band) => (row[band] ? row[band][1] - left + GAP : -Infinity));
      const place = row.length ? greatest(clear) : 0;
      merge(row, sides, place, 0);
      return place;
    });
    const middle = places.at(-1) / 2;
    const below = Math.ceil((gate.height + UNDER_GATE + DROP) / BAND) * BAND;
    columns.forEach((column, number) => {
      for (const item of column) {
        item.spine = places[number] - middle;
        item.offset = [item.offset[0] + item.spine, item.offset[1] + below];
        item.isStacked = column.length > 1;
      }
    });
    gate.bus = below - DROP / 2;
    gate.sides = [];
    occupy(gate.sides, -gate.width / 2, gate.width / 2, 0, below - 1);
    occupy(gate.sides, -middle, middle, gate.bus - 2, below - 1);
    merge(gate.sides, row, -middle, below);
  }
  Object.assign(items[0], { x: -items[0].width / 2, y: 0 });
  return items.slice(1).map((item) => {
    const { x, y, width, height, bus } = item.parent;
    const middle = x + width / 2;
    Object.assign(item, { x: middle + item.offset[0] - item.width / 2, y: y + item.offset[1] });
    const end = item.isStacked ? `V${item.y + item.height / 2}H${item.x}` : `V${item.y}`;
    return { item, path: `M${middle} ${y + height}V${y + bus}H${middle + item.spine}${end}` };
  });
}

const [LEAD, CAPTION, VOTES, LONGEST_ROW] = [24, 22, 40, 1000];

// A parallel group has a row for each input. A series goes on in a new row when it is too long.
function rowsOf(group) {
  const rows = [];
  for (const item of group.children) {
    const last = rows.at(-1);
    const joins = group.node.operator === "series" && last?.width + item.width < LONGEST_ROW;
    if (!joins) rows.push({ items: [], width: -GAP, above: 0, below: 0 });
    const row = rows.at(-1);
    row.items.push(item);
    row.width += GAP + item.width;
    row.above = Math.max(row.above, item.entry);
    row.below = Math.max(row.below, item.height - item.entry);
  }
  return rows;
}

// A block's wire enters and leaves at `entry`, below its top. An open group is a frame.
function layOutBlocks(items) {
  for (const item of [...items].reverse()) {
    item.entry = item.height / 2;
    if (!item.isOpen) continue;
    const isSeries = item.node.operator === "series";
    let y = CAPTION + GAP;
    for (const row of (item.rows = rowsOf(item))) {
      row.y = y + row.above;
      y = row.y + row.below + (isSeries && row !== item.rows.at(-1) ? 2 * GAP : GAP);
    }
    const width = greatest(item.rows.map((row) => row.width)) + 2 * LEAD;
    item.width = Math.max(item.width, width + (item.node.votes ? VOTES : 0));
    item.height = y;
    item.entry = isSeries ? item.rows[0].y : (item.rows[0].y + item.rows.at(-1).y) / 2;
  }
  const [root] = items;
  Object.assign(root, { x: 0, y: 0 });
  const wires = [`M${-GAP} ${root.entry}H0M${root.width} ${root.entry}h${GAP}`];
  for (const group of items.filter((item) => item.isOpen)) {
    const [level, end] = [group.y + group.entry, group.x + group.width];
    const [left, right] = [group.x + LEAD / 2, end - LEAD / 2 - (group.node.votes ? VOTES : 0)];
    const isSeries = group.node.operator === "series";
    let path = `M${group.x} ${level}H${left}`;
    for (const row of group.rows) {
      const y = group.y + row.y;
      let x = isSeries ? group.x + LEAD : (left + right - row.width) / 2;
      path += `V${y}`;
      for (const item of row.items) {
        Object.assign(item, { x, y: y - item.entry });
        path += `H${x}M${x + item.width} ${y}`;
        x += item.width + GAP;
      }
      if (!isSeries || row === group.rows.at(-1)) path += `H${right}V${level}H${end}M${left} ${level}`;
      else path += `h${GAP / 2}V${y + row.below + GAP}H${left}`;
    }
    wires.push(path);
  }
  return wires.map((path) => ({ path }));
}
