import type { PiiType } from '../policy.ts';
import { findCards } from './card.ts';
import type { Detector } from './detector.ts';
import { findEmails } from './email.ts';
import { findIbans } from './iban.ts';
import { findIps } from './ip.ts';
import { findPhones } from './phone.ts';
import { findSecrets } from './secret.ts';
import { findSsns } from './ssn.ts';

export const detectors: Readonly<Record<PiiType, Detector>> = {
  secret: findSecrets,
  email: findEmails,
  iban: findIbans,
  card: findCards,
  ssn: findSsns,
  ip: findIps,
  phone: findPhones,
};
