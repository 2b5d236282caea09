// The page's sections and their menu.
//
// A section has an `id`, a title and a function `build(redraw)`, which gives its lead, tiles and cards.

function declaredSection({ name, title, lead, tiles, blocks }) {
  const id = slug(name);
  const cardOf = (block, i) =>
    (block.kind ? chart : table)({
      ...block,
      id: `${id}-${i + 1}`,
      footer: block.footer[0],
      printsAll: true,
    });
  return {
    id,
    title,
    build: () => ({
      lead,
      tiles: tiles.map((one, i) => tile({ ...one, id: `${id}-${i + 1}` })),
      cards: blocks.map(cardOf),
    }),
  };
}

function fillSection({ node }, parts) {
  for (const old of node.querySelectorAll(".js-plotly-plot")) Plotly.purge(old);
  node.replaceChildren(...parts.filter(Boolean));
}

// What is drawn above `anchor`, a section's element, leaves it where it is on the screen.
function drawSection(section, anchor) {
  const focused = section.node.contains(document.activeElement) && document.activeElement.ariaLabel;
  const redraw = () => {
    drawSection(section);
    drawPlots(section.node);
  };
  const top = anchor?.getBoundingClientRect().top;
  const { heading, lead, scope, tiles = [], cards } = section.build(redraw);
  fillSection(section, [
    element("h2", {}, heading ?? section.title),
    ...[lead].flat().map((words) => words && element("p.lead", {}, words)),
    scope && element("p.scope", {}, scope),
    tiles.length && element("div.tiles", {}, tiles),
    element("div.cards", {}, cards),
  ]);
  if (anchor) scrollBy(0, anchor.getBoundingClientRect().top - top);
  if (focused)
    [...section.node.querySelectorAll("select")].find((s) => s.ariaLabel === focused)?.focus();
}

let latestDrawing = 0;

// So that the page answers at once: `first` and the sections in view with their charts, then the
// words and tables of the others (the page is "filled"), then their charts (it is "ready").
async function drawSections(sections, first) {
  const drawing = ++latestDrawing;
  const isOutdated = () =>
    new Promise((resume) => setTimeout(() => resume(drawing !== latestDrawing)));
  const turn = (section) => {
    const { top, bottom } = section.node.getBoundingClientRect();
    const isInView = section.node.hasChildNodes() && bottom > 0 && top < innerHeight;
    return section === first ? 0 : isInView ? 1 : 2;
  };
  const turns = sections.map((section) => [turn(section), section]).sort(([a], [b]) => a - b);
  document.body.dataset.state = "drawing";
  for (const [place, section] of turns) {
    drawSection(section, first?.node);
    markMenu();
    if (place < 2) await drawPlots(section.node);
    if (await isOutdated()) return;
  }
  document.body.dataset.state = "filled";
  for (const { node } of sections) {
    if (await isOutdated()) return;
    await drawPlots(node);
  }
  if (drawing === latestDrawing) document.body.dataset.state = "ready";
}
addEventListener("beforeprint", () => drawPlots(document));

let mounted = [];

// The section that is being read.
const sectionInView = () =>
  mounted.findLast(
    ({ node }) => node.offsetHeight && node.getBoundingClientRect().top < 0.3 * innerHeight,
  ) ?? mounted[0];

function markMenu() {
  const current = sectionInView();
  for (const section of mounted) section.link.ariaCurrent = section === current ? "true" : null;
}
addEventListener("scroll", markMenu, { passive: true });

// Puts `sections` on the page and in the menu, in place of those that were there.
function mountSections(sections, addressOf = ({ id }) => `#${id}`) {
  document.getElementById("unscripted")?.remove();
  for (const gone of mounted.filter((section) => !sections.includes(section))) {
    fillSection(gone, []);
    gone.node.remove();
  }
  let next = null;
  for (const section of [...sections].reverse()) {
    section.node ??= element("section", { id: section.id });
    if (!section.node.isConnected) document.querySelector("main").insertBefore(section.node, next);
    section.link = element("a", { href: addressOf(section) }, section.name ?? section.title);
    next = section.node;
  }
  mounted = sections;
  document.querySelector(".toolbar nav").replaceChildren(...sections.map(({ link }) => link));
  markMenu();
}

// Every printed sheet names the report, says whether it is a draft, and gives its `scope`.
const sheetLabel = document.head.appendChild(element("style"));
function labelSheets(...scope) {
  const parts = [...document.querySelectorAll(".masthead :is(h1, .standing)")];
  const words = CSS.escape([...parts.map((part) => part.textContent), ...scope].join(" · "));
  const box = `@bottom-left { content: "${words}"; font: 8pt sans-serif; color: ${COLOURS.muted} }`;
  sheetLabel.textContent = `@page { ${box} }`;
}
labelSheets();

function showSections(sections) {
  mountSections(sections);
  return drawSections(sections, sections[0]);
}
