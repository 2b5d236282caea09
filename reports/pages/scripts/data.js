// The page's data. A frame travels as columns, and arrives as a list of rows.

async function loadData() {
  const holder = document.getElementById("data");
  const read = holder.dataset.encoding === "gzip" ? unpack : JSON.parse;
  const loaded = withRows(await read(holder.textContent));
  PALETTE.push(...loaded.palette);
  return loaded;
}

// A large page compresses its data and the charting library together.
async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const [content, library] = await new Response(stream).json();
  if (library) document.head.append(element("script", {}, library));
  return content;
}

function withRows(value) {
  if (Array.isArray(value)) return value.map(withRows);
  if (value === null || typeof value !== "object") return value;
  const parts = Object.entries(value.$columns ?? value);
  if (!value.$columns) return Object.fromEntries(parts.map(([key, part]) => [key, withRows(part)]));
  return Array.from(parts[0]?.[1] ?? [], (_, i) => {
    const row = {};
    for (const [key, column] of parts) row[key] = column[i];
    return row;
  });
}

function groupBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}

const distinct = (rows, key) => [...new Set(rows.map((row) => row[key]))];
const sum = (rows, key) => rows.reduce((total, row) => total + (row[key] ?? 0), 0);
const ratio = (above, below) => (Math.abs(below) > 1e-9 ? above / below : null);
const compareText = new Intl.Collator(LANGUAGE, { numeric: true }).compare;
