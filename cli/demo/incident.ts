import type { Service } from './otlp-json.ts';
import type { Recorder, Span } from './tracing.ts';

const MINUTE = 60_000;
const everyMs = 60 * MINUTE;
const lastsMs = 30 * MINUTE;

const sound: Service = { name: 'payment', version: '1.4.7', language: 'python', host: 'app-2' };
const faulty: Service = { ...sound, version: '1.5.0' };

const stackTrace = `Traceback (most recent call last):
  File "/app/payment/routes.py", line 48, in create_charge
    result = gateway.charge(request)
  File "/app/payment/gateway.py", line 112, in charge
    token = request.credentials["wallet_token"]
KeyError: 'wallet_token'`;

/** A bad release of the payment service, which comes at `firstMs` and every hour after, and is rolled back. */
export class BadRelease {
  constructor(private readonly firstMs: number) {}

  paymentAt(atMs: number): Service {
    return atMs >= this.firstMs && (atMs - this.firstMs) % everyMs < lastsMs ? faulty : sound;
  }

  /** Logs the start of the new process, in the second of a release or a rollback. */
  announce({ logs }: Recorder, secondMs: number): void {
    const service = this.paymentAt(secondMs);
    if (service === this.paymentAt(secondMs - 1000)) return;
    logs.add(service, {
      timeUnixNano: `${secondMs}000000`,
      severityText: 'INFO',
      severityNumber: 9,
      body: { stringValue: `Starting payment ${service.version}` },
    });
  }
}

/** The bad release is slower for everyone, and fails most who pay by wallet. True when this charge failed. */
export function failsInBadRelease(span: Span, method: string): boolean {
  if (span.service !== faulty) return false;
  span.child({ service: faulty, name: 'load credentials', kind: 'internal' }, (loading) => loading.work(320));
  if (method !== 'wallet' || !span.random.chance(0.85)) return false;
  span.exception('KeyError', "'wallet_token'", stackTrace);
  return true;
}
