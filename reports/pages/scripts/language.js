// Messages in the page's language: the twin of lossbook/language, which explains their syntax.
// A message is one string in double quotes, by which its translation is found and embedded.

const translated = (message) => (Object.hasOwn(MESSAGES, message) ? MESSAGES[message] : message);

function t(message, values = {}) {
  // French elides "de" before the months that start with a vowel.
  const elided = (of, name) => ("ao".includes(show(values[name], "month")[0]) ? "d'" : of);
  const isPlural = (count) => (LANGUAGE === "fr" ? Math.abs(count) >= 2 : count !== 1);
  return translated(message)
    .replace(/\bde (?=\{(\w+):(?:long_)?month\})/g, elided)
    .replace(/\{(\w+)(?::([^{}]+))?\}/g, (_, name, format) =>
      format?.includes("|")
        ? format.split("|")[Number(isPlural(values[name]))]
        : show(values[name], format),
    );
}

const listed = (names) => new Intl.ListFormat(LANGUAGE).format(names);
const sentences = (...parts) => parts.filter(Boolean).join(" ");
