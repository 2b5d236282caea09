// The page's sections and their menu.
//
// A section is a title and a function `build(redraw)`, which gives its lead, tiles and cards.

const declaredSection = ({ title, lead, tiles, blocks }) => ({
  title,
  build: () => ({
    lead,
    tiles: tiles.map((one) => tile(one)),
    cards: blocks.map((block) => (block.kind ? chart(block) : table(block))),
  }),
});

async function drawSection(section) {
  const focused = section.node.contains(document.activeElement) && document.activeElement.ariaLabel;
  const { heading, lead, scope, tiles = [], cards } = section.build(() => drawSection(section));
  for (const old of section.node.querySelectorAll(".plot")) Plotly.purge(old);
  const parts = [
    element("h2", {}, heading ?? section.title),
    lead && element("p.lead", {}, lead),
    scope && element("p.scope", {}, scope),
    tiles.length && element("div.tiles", {}, tiles),
    element("div.cards", {}, cards),
  ];
  section.node.replaceChildren(...parts.filter(Boolean));
  if (focused)
    [...section.node.querySelectorAll("select")].find((s) => s.ariaLabel === focused)?.focus();
  await drawPlots(section.node);
}

let latestDrawing = 0;

// One section at a time, those in view first, so that the page answers at once.
async function drawSections(sections) {
  const drawing = ++latestDrawing;
  document.body.dataset.state = "drawing";
  const isAway = ({ node }) => {
    const { top, bottom } = node.getBoundingClientRect();
    return bottom < 0 || top > innerHeight;
  };
  for (const section of [...sections].sort((a, b) => isAway(a) - isAway(b))) {
    await drawSection(section);
    await new Promise((resume) => setTimeout(resume));
    if (drawing !== latestDrawing) return;
  }
  document.body.dataset.state = "ready";
}

function showSections(sections) {
  document.getElementById("unscripted").remove();
  const links = new Map();
  const mark = (entries) => {
    const current = entries.find((entry) => entry.isIntersecting)?.target;
    if (current)
      for (const [node, link] of links) link.ariaCurrent = node === current ? "true" : null;
  };
  const watcher = new IntersectionObserver(mark, { rootMargin: "-30% 0px -69% 0px" });
  for (const section of sections) {
    const name = section.name ?? section.title;
    section.node = element("section", { id: slug(name) });
    links.set(section.node, element("a", { href: `#${slug(name)}` }, name));
    watcher.observe(section.node);
  }
  document.querySelector("main").append(...links.keys());
  document.querySelector("nav").append(...links.values());
  return drawSections(sections);
}
