import { collectKeys, type Key, type KeySink, scramble, type TextScanner, TOP_RANK } from './keys.ts';

const SPACE = 0x20;

/** An id is one key. */
export function idScanner(sink: KeySink): TextScanner {
  return (text) => {
    for (let at = 0; at < text.length; at++) {
      const start = at;
      let first = 0x811c9dc5 | 0;
      let second = 0;
      for (; at < text.length && text[at] !== SPACE; at++) {
        first = Math.imul(first ^ text[at]!, 0x01000193);
        second = Math.imul((second ^ (second >>> 13)) + text[at]!, 0x9e3779b1);
      }
      if (at > start) sink.add(scramble(first), scramble(second), TOP_RANK);
    }
  };
}

export function idKeysOf(id: string): Key[] {
  return collectKeys((sink) => idScanner(sink)(Buffer.from(id)));
}
