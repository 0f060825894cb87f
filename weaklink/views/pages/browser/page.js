// Brings the page to life, and replaces it when its analysis is ready or its file has been saved.

const POLL = 400; // milliseconds
const [whatIf, pageAsker, explorers] = [new WhatIf(), new Asker(), new Map()];
const banner = html("p", { id: "status", role: "status" });
const currentMain = () => document.querySelector("main");

function say(message, isFault = false) {
  banner.textContent = message;
  banner.className = isFault ? "notice unmet" : "notice";
}

// A cut set, or a name in the ranking, leads to the diagram.
function linkTables(explorer) {
  const link = (cell, act) => {
    const show = () => {
      act();
      explorer.element.scrollIntoView({ block: "nearest" });
      explorer.canvas.focus({ preventScroll: true });
    };
    cell.replaceChildren(linkButton(cell.textContent, show));
  };
  document.querySelectorAll("#cut-sets tbody td:last-child").forEach((cell, number) => {
    link(cell, () => explorer.light(explorer.sets[number]));
  });
  const owners = new Map();
  for (const node of explorer.nodes.values()) {
    for (const [event] of node.importance ?? []) owners.set(event, node);
  }
  for (const cell of document.querySelectorAll("#ranking tbody td:first-child")) {
    const node = owners.get(cell.textContent);
    if (node) link(cell, () => explorer.find(node));
  }
}

function enliven(states = new Map()) {
  const main = currentMain();
  main.querySelectorAll("table").forEach(makeSortable);
  explorers.clear();
  for (const drawing of main.querySelectorAll(".drawing")) {
    if (drawing.querySelector(":scope > script")) explorers.set(drawing.id, new Explorer(drawing));
  }
  const [explorer, panel] = [explorers.get("drawing"), main.querySelector("#what-if")];
  if (explorer) {
    explorer.whatIf = panel && whatIf;
    linkTables(explorer);
  }
  for (const [id, state] of states) if (state) explorers.get(id)?.restore(state);
  whatIf.attach(panel, explorer);
  say("whole" in main.dataset ? "Working out the probabilities…" : "");
  if ("whole" in main.dataset) replacePage(main.dataset.whole);
}

// While there is a fault, the last page that had none stays. Returns the fault.
async function replacePage(address, accept) {
  const { main, title, fault } = await pageAsker.ask(address, { accept });
  if (fault && !(main && currentMain().classList.contains("faults"))) {
    say(fault, true);
    return fault;
  }
  const states = new Map([...explorers].map(([id, explorer]) => [id, explorer.state]));
  currentMain().replaceWith(main);
  document.title = title;
  enliven(states);
}

async function follow(version) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL));
    const now = await fetch("/version").then((reply) => reply.json()).catch(() => null);
    if (!now?.version) say("weaklink view has stopped, so this page does not follow its file.", true);
    else if (now.version !== version) {
      version = now.version;
      say("Reading the file again…");
      replacePage(location.href, "text/html").then((x) => x && currentMain().classList.add("stale"));
    }
  }
}

document.documentElement.classList.add("has-script");
document.body.append(banner);
for (const [event, open] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => document.querySelectorAll("details").forEach((x) => (x.open = open)));
}
enliven();
if (currentMain().dataset.version) follow(currentMain().dataset.version);
