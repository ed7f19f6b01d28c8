// Keeps the answers that are given on this page, beside those that were given before it was made.
const byId = (id) => document.getElementById(id);
const byWord = (rows) => new Map(rows.map(([word, correction, by]) => [word, { correction, by }]));
const earlier = JSON.parse(byId("earlier").textContent);
const [overrides, earlierAnswers] = [byWord(earlier.overrides), byWord(earlier.answers)];
// The questions about what `promote` holds back. One is over once its word has got another answer than it had then.
const stillHeld = (each) => [undefined, each.answer].includes(earlierByPerson(each.variant));
const held = new Map(earlier.held.filter(stillHeld).map((each) => [each.variant, each]));

// A map that the browser keeps. It goes by the page's path, which a new build does not change.
// Each word has a key of its own, so that one tab never writes over another's words.
class KeptMap extends Map {
  #prefix;
  #refused = new Map();

  constructor(name) {
    super();
    this.#prefix = `wordmend ${location.pathname} ${name} `;
    this.read();
  }

  get isSafe() {
    return !this.#refused.size;
  }

  owns(key) {
    return key.startsWith(this.#prefix);
  }

  read() {
    this.clear();
    try {
      for (const key of Object.keys(localStorage).filter((key) => this.owns(key))) {
        this.set(key.slice(this.#prefix.length), JSON.parse(localStorage.getItem(key)));
      }
    } catch {
      // The browser gives this page no storage. The user is told as soon as there is something to lose.
    }
    for (const [word, value] of this.#refused) this.#hold(word, value);
  }

  // Without a value, the word is forgotten.
  keep(word, value) {
    this.#hold(word, value);
    try {
      if (value === undefined) localStorage.removeItem(this.#prefix + word);
      else localStorage.setItem(this.#prefix + word, JSON.stringify(value));
      this.#refused.delete(word);
    } catch {
      if (value === undefined) this.#refused.delete(word);
      else this.#refused.set(word, value);
    }
  }

  #hold(word, value) {
    if (value === undefined) this.delete(word);
    else this.set(word, value);
  }
}

// An answer has its `correction`, its `time`, `isDownloaded`, `hasSeveralMeanings`, and the answers that it `replaces`.
const ownAnswers = new KeptMap("answer");
const skipped = new KeptMap("skipped");
const drafts = new KeptMap("draft");

function earlierByPerson(word) {
  const answer = earlierAnswers.get(word);
  return answer?.by.startsWith("model:") ? undefined : answer?.correction;
}

function keepAnswer(word, correction, hasSeveralMeanings = false) {
  const last = ownAnswers.get(word);
  const downloaded = [...(last?.replaces ?? []), ...(last?.isDownloaded ? [last.correction] : [])];
  const replaces = [...new Set([earlierByPerson(word), ...downloaded])].filter(Boolean);
  const isNothingNew = correction === earlierByPerson(word) && replaces.length === 1 && !held.has(word);
  const answer = { correction, time: Date.now(), isDownloaded: false, hasSeveralMeanings, replaces };
  ownAnswers.keep(word, isNothingNew ? undefined : answer);
}

// An answer that has reached the dictionary is forgotten here, or it could later undo a newer one.
function forgetArrivedAnswers() {
  for (const [word, own] of [...ownAnswers]) {
    const arrived = earlierByPerson(word);
    const isKnown = own.replaces.includes(arrived);
    const hasArrived = arrived === own.correction && (own.isDownloaded || !isKnown);
    const wasChangedSince = arrived !== undefined && own.isDownloaded && !isKnown;
    if (hasArrived || wasChangedSince || isOverridden(word)) ownAnswers.keep(word);
    else if (arrived !== undefined && !isKnown) ownAnswers.keep(word, { ...own, replaces: [...own.replaces, arrived] });
  }
}

// wordmend never corrects a word that an override or an answer has given as right.
function wordsOfCorrections(answers) {
  const corrections = new Set([...answers].map((answer) => answer.correction));
  return new Set([...corrections].map(fold).flatMap((text) => [text, ...wordsIn(text)]));
}

const keptByOverrides = wordsOfCorrections(overrides.values());

function isOverridden(word) {
  return overrides.has(word) || keptByOverrides.has(word);
}

function answersOfPeople() {
  return new Map([...[...earlierAnswers].filter(([word]) => earlierByPerson(word)), ...ownAnswers]);
}

// An override beats a person's answer, and that beats a model's, as in overrides.py.
// This returns a function that gives a word's `correction` and its `source`, or nothing if it is not settled.
function currentAnswers() {
  const keptByPeople = wordsOfCorrections(answersOfPeople().values());
  const stillHolds = ([word]) => !ownAnswers.has(word) && !keptByPeople.has(word);
  const keptByModels = wordsOfCorrections(new Map([...earlierAnswers].filter(stillHolds)).values());
  return (word) => {
    if (isOverridden(word)) return { correction: overrides.get(word)?.correction ?? word, source: "override" };
    if (ownAnswers.has(word)) return { ...ownAnswers.get(word), source: "own" };
    if (held.has(word)) return undefined;
    if (earlierByPerson(word)) return { correction: earlierByPerson(word), source: "person" };
    if (keptByPeople.has(word)) return { correction: word, source: "part" };
    if (earlierAnswers.has(word)) return { correction: earlierAnswers.get(word).correction, source: "model" };
    return keptByModels.has(word) ? { correction: word, source: "part" } : undefined;
  };
}

function ownWordsInOrder() {
  return [...ownAnswers.keys()].sort((one, other) => ownAnswers.get(one).time - ownAnswers.get(other).time);
}

function answersNotDownloaded() {
  return [...ownAnswers.values()].filter((answer) => !answer.isDownloaded).length;
}

function answersFile() {
  const guarded = (cell) => (FORMULA_START.test(cell.replace(/^'+/, "")) ? `'${cell}` : cell);
  const rows = ownWordsInOrder().map((word) => [word, ownAnswers.get(word).correction, "person"]);
  const lines = [["variant", "correction", "by"], ...rows].map((row) => `${row.map(guarded).join("\t")}\n`);
  return new Blob(["# wordmend answers format 1\n", ...lines], { type: "text/tab-separated-values" });
}
