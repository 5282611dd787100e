import { acceptedMatches, digitsOf, type Span, WORD_END, WORD_START, wordsBefore } from './detector.ts';

const grouped = String.raw`\d{4}([ .\u00a0-])(?:\d{6}\1\d{4,5}|\d{4}\1\d{4}(?:\1\d{1,4}(?:\1\d{3})?)?)`;
const candidates = new RegExp(String.raw`${WORD_START}(?:\d{12,19}|${grouped})${WORD_END}`, 'g');

/** Visa, Mastercard, Mir, JCB, Discover, UnionPay, RuPay and Troy at 16 digits, and American Express at 15. */
const usual = /^(?:(?:4\d|5[0-8]|2[2-7]|35|6\d|8[12])\d{14}|9792\d{12}|3[47]\d{13})$/;
/** Short and long Visa, Diners Club, old and long JCB, and Maestro. Many other numbers look like these. */
const unusual =
  /^(?:4\d{12}|4\d{18}|3[05689]\d{12,17}|(?:1800|2131)\d{11}|(?:5[06-8]|6\d)\d{10,17}|0604\d{8,15})$/;

const cardWords = /\b(?:cards?|cc|ccn|pan|credit|debit|visa|mastercard|maestro|amex)\b/;
const measureWords =
  /\b(?:[nmu]s|nanos?|micros|millis|time|timestamp|duration|latency|elapsed|bytes|size|offset|count|total)$/;
const idWords = /\b(?:ids?|uid|uuid|guid|seq|sequence|hash|version|session|sessionid)$/;

/** Numbers with an issuer's prefix and length that pass Luhn's check. */
export function findCards(text: string, label: string): Span[] {
  return acceptedMatches(candidates, text, (found, start) => {
    // What looks like a fifth group may be the security code.
    const card = [found, found.replace(/(?<=^.{19})\D\d{3}$/, '')].find((it) => isCardNumber(digitsOf(it)));
    return card && fitsContext(text, start, card, label) ? card.length : 0;
  });
}

function isCardNumber(digits: string): boolean {
  return (usual.test(digits) || unusual.test(digits)) && passesLuhn(digits);
}

/** One in ten numbers passes the check by chance, so the less a number looks like a card, the more must agree. */
function fitsContext(text: string, start: number, card: string, label: string): boolean {
  const before = text.slice(Math.max(0, start - 2), start);
  const after = text.slice(start + card.length, start + card.length + 2);
  if (/\d\.$/.test(before)) return false;
  const words = wordsBefore(text, start, label);
  if (cardWords.test(words)) return true;
  if (usual.test(digitsOf(card))) return !(card === text && /^\d+$/.test(card) && measureWords.test(label));
  const isPartOfMore = /[-_/]$/.test(before) || /^(?:\.\d|[-_]\w)/.test(after);
  return !isPartOfMore && !measureWords.test(words) && !idWords.test(words);
}

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const digit = Number(digits[digits.length - 1 - place]) * (1 + (place % 2));
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10 === 0;
}
