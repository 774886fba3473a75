// Compares two listings of declarations, in the form of docs/api.txt: one to a line, with members indented.

/** What a program that was written against `released` could miss in `current`. In C#, parameters' names count too. */
export function lossesOf(released, current, { namesCount = false } = {}) {
  const [before, now] = [released, current].map((text) => parse(spelledOut(text), namesCount));
  return before.flatMap((declaration) => lossesIn(declaration, now, [], now));
}

/** Evens out what a program cannot see: where a line breaks, and the names that the package does not export. */
function spelledOut(listing) {
  let text = listing.replace(/(\(|, )\r?\n */g, "$1");
  for (const [line, name, keys] of text.matchAll(/^type (\w+) = (keyof typeof \w+);$/gm))
    if (!new RegExp(`^  ${name}$`, "m").test(text))
      text = text.replace(line, "").replace(new RegExp(`\\b${name}\\b`, "g"), keys);
  return text.replace(/: typeof (\w+);/g, (member, name) => {
    const [only, other] = text.matchAll(new RegExp(`^function ${name}(\\(.*\\)): (.*);$`, "gm"));
    return only && !other ? `: ${only[1]} => ${only[2]};` : member;
  });
}

function parse(text, namesCount) {
  const open = [{ indent: -1, members: [] }];
  for (const whole of text.split(/\r?\n/)) {
    const line = whole.trim();
    if (line === "" || /^(#private|private )/.test(line)) continue;
    const indent = whole.length - whole.trimStart().length;
    const isClosing = /^[\])}]/.test(line);
    while (open.at(-1).indent > indent || (open.at(-1).indent === indent && !isClosing)) open.pop();
    if (isClosing) open.at(-1).line += ` ${line}`;
    else {
      const declaration = { indent, line, name: nameIn(line), members: [], namesCount };
      open.at(-1).members.push(declaration);
      open.push(declaration);
    }
  }
  return open[0].members;
}

const heritage = /^((?:abstract )?(?:class|interface) [\w.]+(?:<.*?>)?) (?:extends|implements) (.*) \{ \}$/;
const basesOf = ({ line }) => heritage.exec(line)?.[2].split(/, | implements /) ?? [];
const nameIn = (line) =>
  /^(?:(?:abstract|class|interface|type|const|function|static|readonly|get) )*([\w.]*)/.exec(line)[1];

/** The declarations of a class's bases, and of theirs. */
function ancestorsOf(declaration, all) {
  const names = basesOf(declaration).map((base) => base.replace(/<.*/, ""));
  const bases = all.filter((each) => /^(abstract|class|interface) /.test(each.line) && names.includes(each.name));
  return bases.flatMap((base) => [base, ...ancestorsOf(base, all)]);
}

function lossesIn(old, candidates, path, all) {
  const isInput = [...path, old.name].some((name) => /(Options|Case|Labels)$/.test(name));
  const namesakes = candidates.filter((each) => each.name === old.name && covers(each, old, isInput, all));
  if (namesakes.length === 0) return [`${[...path, old.line].join(": ")} is gone or has changed`];
  const inner = [...path, old.name];
  const lossesTo = (now) => {
    const lineage = [now, ...ancestorsOf(now, all)];
    const members = lineage.flatMap((each) => each.members);
    const isNew = (member) =>
      !old.members.some((each) => each.name === member.name && isOptional(each) === isOptional(member));
    const mustBeGiven = (member) =>
      (isInput && !isOptional(member)) || (old.name === "ExtensionExpression" && member.line.startsWith("abstract "));
    return [
      ...basesOf(old)
        .filter((base) => !lineage.flatMap(basesOf).includes(base))
        .map((base) => `${old.name} is no longer a ${base}`),
      ...old.members.flatMap((member) => lossesIn(member, members, inner, all)),
      ...now.members
        .filter((each) => isNew(each) && mustBeGiven(each))
        .map(({ line }) => `${old.name} now demands ${line}`),
    ];
  };
  return namesakes.map(lossesTo).reduce((fewest, each) => (each.length < fewest.length ? each : fewest));
}

function tokensOf({ line, namesCount }) {
  const plain = line.replace(heritage, "$1 { }").replace(/\bget (\w+)\(\)/, "readonly $1");
  const nameless = namesCount ? plain : plain.replace(/(\(|, )(\.\.\.)?(?:\w+|\{[^{}]*\})(\??:)/g, "$1$2_$3");
  return nameless.match(/"[^"]*"|\.\.\.|=>|\w+|\S/g);
}

/** Whether one line is the other with nothing but harmless additions. Only what a program supplies may get wider. */
function covers(current, released, isInput, all) {
  const [now, old] = [tokensOf(current), tokensOf(released)];
  if (old[0] === "readonly" && now[0] !== "readonly") old.shift();
  const mayWiden = (at) => isInput || now[0] === "type" || count(now, at, "(") > count(now, at, ")");

  function matchesFrom(was, at) {
    if (at === now.length) return was === old.length;
    if (standsFor(now[at], old[was], all) && matchesFrom(was + 1, at + 1)) return true;
    const start = now[at] === "," || now[at] === "|" ? at + 1 : at;
    const isOptionalParameter = old[was] === ")" && (now[start] === "..." || now[start + 1] === "?");
    if (isOptionalParameter) return matchesFrom(was, endOf(now, start, [","]));
    if (!mayWiden(at)) return false;
    if (now[at] === "?") return matchesFrom(was, at + 1);
    const end = endOf(now, start, [",", "|", ";"]);
    if (now[at] === "|") return matchesFrom(was, end);
    return [":", "=", "|"].includes(now[at - 1]) && now[end] === "|" && matchesFrom(was, end + 1);
  }
  return matchesFrom(0, 0);
}

/** An interface may take the place of its base, if all that it adds is optional. */
function standsFor(name, released, all) {
  if (name === released) return true;
  const opening = `interface ${name} extends `;
  const derived = all.find(({ line }) => line.startsWith(opening));
  return derived?.members.every(isOptional) && basesOf(derived).every((base) => standsFor(base, released, all));
}

const isOptional = ({ line }) => /^[^:(]*\?/.test(line);

const count = (tokens, end, wanted) => tokens.slice(0, end).filter((token) => token === wanted).length;

/** The first separator or closing bracket that is not inside brackets of its own. */
function endOf(tokens, start, separators) {
  let [at, depth] = [start, 0];
  for (; at < tokens.length; at++) {
    if ("([{<".includes(tokens[at])) depth++;
    else if (")]}>".includes(tokens[at])) depth--;
    if (depth < 0 || (depth === 0 && separators.includes(tokens[at]))) break;
  }
  return at;
}
