import { acceptedMatches, digitsOf, type Span, WORD_END, WORD_START, wordsBefore } from './detector.ts';

const extension = / ?(?:x|ext\.? ?)\d{1,6}$/;
const candidates = new RegExp(
  String.raw`(?=[+(\d][\d ().-]{6})${WORD_START}(?<!\d[.:-])(?:\+?\d{1,15}|\(\+?\d{1,5}\)\d{0,10})` +
    String.raw`(?:[ .-]\d{1,10}|[ .-]?\(\d{1,4}\)\d{0,10}){0,6}(?: ?(?:x|ext\.? ?)\d{1,6})?${WORD_END}(?![.:-]\d)`,
  'g',
);

/** Shapes that are a phone number wherever they stand. */
const plainShapes = [
  /^\(?\+[1-9](?:\D{0,2}\d){7,14}$/,
  /^(?:(?:00)?1[ .-])?(?:\(\d{3}\) ?\d{3}[ .-]|\d{3}-\d{3}-|\d{3}\.\d{3}\.)\d{4}$/,
  /^\(\d{2,5}\) ?\d{3,5}[ -]\d{3,4}$/,
  /^0[1-9]([ .-])\d\d(?:\1\d\d){3}$/,
  /^(?=.{11,14}$)0[1-9]\d{1,3}(?: \d{2,4}){2,3}$/,
];
/** A date, a decimal, an IPv4 address and a social security number. */
const otherShapes =
  /^(?:(?:19|20)\d\d([.-])[01]\d\1[0-3]\d\b.*|[0-3]\d([.-])[0-3]\d\2(?:19|20)\d\d\b.*|\+?\d{4,}\.\d+|\+?\d{1,3}\.\d{1,9}|\d{1,3}(?:\.\d{1,3}){3}|\d{3}-\d\d-\d{4})$/;

/** Right before a number, these name it. */
const names =
  /\b(?:(?:tele|cell)?phones?|tel|mobile|cell|fax|msisdn|whatsapp)(?: (?:number|num|no|nr|is|at|on|home|work))*$/;
/** Near a number that is written in groups, these are enough. */
const hints = /\b(?:(?:tele|cell)?phones?|tel|mobile|fax|call(?:ed|ing)?|dial|contact|reach|sms|text me)\b/;

/** International and North American forms anywhere. Other national forms only where the words around agree. */
export function findPhones(text: string, label: string): Span[] {
  return acceptedMatches(candidates, text, (found, start) => {
    // The last groups may be another number that merely follows.
    for (let number = found; ; number = number.slice(0, number.lastIndexOf(' '))) {
      if (isPhone(number.replace(extension, ''), () => wordsBefore(text, start, label))) return number.length;
      if (!number.includes(' ') || !/^[+(]|^0[1-9]|^\d{3}[.-]/.test(number)) return 0;
    }
  });
}

function isPhone(number: string, words: () => string): boolean {
  const { length } = digitsOf(number);
  if (length < 7 || length > 15 || otherShapes.test(number)) return false;
  if (plainShapes.some((shape) => shape.test(number))) return true;
  const before = words();
  return names.test(before) || (length < number.length && hints.test(before));
}
