export const policyLimits = {
  /** A stream's own patterns, each of which reads every text again. Beyond: 400. */
  maxPatterns: 32,
  /** A pattern's characters, and its compiled instructions, which bound its cost for each character. Beyond: 400. */
  maxPatternLength: 1000,
  maxPatternInstructions: 2000,
  /** Matches of one such pattern in one text, since each search may read to the end. Beyond: the rest is one match. */
  maxPatternMatches: 256,
  /** Fields with an action, and sampling rules. Beyond: 400. */
  maxRules: 200,
  /** Levels of JSON that are taken apart, which bounds recursion. Beyond: it is searched as plain text. */
  maxJsonDepth: 256,
  /** JSON inside a string inside JSON, and so on. Beyond: as above. */
  maxJsonEmbeddings: 4,
  /** Texts of one column whose outcome is remembered during a request. Beyond: they are searched again. */
  maxRememberedTexts: 4096,
  /** Tail sampling's wait and window, which is 30 days. Beyond: 400. */
  maxTailMinutes: 43_200,
} as const;
