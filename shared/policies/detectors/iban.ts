import { acceptedMatches, type Span, WORD_START } from './detector.ts';

/** The countries of the IBAN registry, by the length of their numbers. */
const countries = {
  15: 'NO',
  16: 'BE',
  18: 'DK FI FK FO GL NL SD',
  19: 'MK SI',
  20: 'AT BA EE KZ LT LU MN XK',
  21: 'CH HR LI LV',
  22: 'BG BH CR DE GB GE IE ME RS VA',
  23: 'AE GI IL IQ OM SO TL',
  24: 'AD CZ ES MD PK RO SA SE SK TN VG',
  25: 'LY PT ST',
  26: 'IS TR',
  27: 'BI DJ FR GR IT MC MR SM',
  28: 'AL AZ BY CY DO GT HN HU LB NI PL SV',
  29: 'BR EG PS QA UA',
  30: 'JO KW MU YE',
  31: 'MT SC',
  32: 'LC',
  33: 'RU',
};

const shapes = Object.entries(countries).map(
  ([length, codes]) =>
    String.raw`(?:${codes.replaceAll(' ', '|')})\d\d(?:[ \u00a0-]?[A-Z0-9]){${Number(length) - 4}}`,
);
const candidates = new RegExp(
  String.raw`(?=[A-Z]{2}\d\d)${WORD_START}(?:${shapes.join('|')})(?![A-Z0-9])`,
  'gi',
);
/** An id such as `be12f0…` has the right shape, but those countries' accounts have no letters. */
const hexId = /^(?=.{4,}[a-f])[0-9a-f-]+$/;

/** Account numbers of their country's length whose check digits are right. */
export function findIbans(text: string): Span[] {
  return acceptedMatches(candidates, text, (found) =>
    hasChecksum(found.replace(/\W/g, '')) && !hexId.test(found) ? found.length : 0,
  );
}

function hasChecksum(iban: string): boolean {
  let remainder = 0;
  for (const character of iban.slice(4) + iban.slice(0, 4)) {
    const value = Number.parseInt(character, 36);
    remainder = (remainder * (value > 9 ? 100 : 10) + value) % 97;
  }
  return remainder === 1;
}
