// What stands beside the diagram: the cut sets, a search's matches, or all about one node.

const MEASURES = ["Rank", "Failure probability", "Criticality", "Birnbaum", "RAW", "RRW"];
const MOST_LISTED = 30;

const quiet = (text) => text && html("p", { class: "quiet" }, text);
const labelled = (label, ...cells) =>
  html("tr", {}, html("th", { scope: "row" }, label), cells.map((cell) => html("td", {}, cell)));

function section(heading, rows) {
  return rows.length ? [html("h4", {}, heading), html("table", {}, html("tbody", {}, rows))] : [];
}

function listed(heading, things, row) {
  const more = things.length - MOST_LISTED;
  const rows = things.slice(0, MOST_LISTED).map(row);
  return [...section(heading, rows), more > 0 && quiet(`and ${more.toLocaleString("en")} more`)];
}

function cutSetList(explorer, heading, sets) {
  return listed(heading, sets, (set) => {
    const state = { "aria-pressed": set === explorer.cutSet, "data-set": explorer.sets.indexOf(set) };
    const name = linkButton(set.name, () => explorer.toggleCutSet(set), state);
    return html("tr", {}, html("td", {}, name), html("td", { class: "number" }, set.probability));
  });
}

function nodeList(heading, nodes, choose) {
  return listed(heading, nodes, (node) => {
    const name = linkButton(node.name ?? `(${kindOf(node)})`, () => choose(node));
    return html("tr", {}, html("td", {}, name), html("td", { class: "number" }, valuesOf(node)[0]));
  });
}

function overview(explorer) {
  return [
    quiet("Click a component for its data."),
    ...cutSetList(explorer, "Cut sets: click one to light it", explorer.sets),
  ];
}

function detailsOf(explorer, node) {
  const { whatIf } = explorer;
  const field = ([name, text, formula]) => {
    const change = () => whatIf.offer(`${node.key}.${name}`, formula);
    const hint = { title: "What if this were different?" };
    return labelled(name.replaceAll("_", " "), whatIf && formula ? linkButton(text, change, hint) : text);
  };
  const revision = ([number, how, about]) =>
    labelled(`@${number}`, [how, html("div", { class: "quiet" }, about)]);
  const sets = explorer.sets.filter((set) => set.members.includes(node.key));
  const count = node.inputs?.length;
  return [
    html("h3", {}, node.name ?? "A nested gate"),
    ...[...valuesOf(node), ...(node.notes ?? [])].map((text) => html("div", {}, text)),
    count > 0 && quiet(`${kindOf(node).toUpperCase()} (${count} input${count > 1 ? "s" : ""})`),
    whatIf && node.fields && html("p", {}, button("What if it fails?", () => whatIf.fail(node.key))),
    ...section("Data", (node.fields ?? []).map(field)),
    ...(node.importance ?? []).flatMap(([event, ...values]) =>
      section(
        event === node.name ? "Importance" : `Importance of ${event}`,
        values.map((value, n) => labelled(MEASURES[n], value)),
      ),
    ),
    ...section("History", (node.history ?? []).map(revision)),
    node.fields && quiet(explorer.data.history),
    ...cutSetList(explorer, "In these of the listed cut sets", sets),
    ...nodeList("Input to", [...(node.users ?? [])], (user) => explorer.find(node, user)),
  ];
}
