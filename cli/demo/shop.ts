import { type BadRelease, failsInBadRelease } from './incident.ts';
import { call, measureProcess, queryDatabase, receive } from './instrumentation.ts';
import type { Instrument } from './meters.ts';
import type { Service } from './otlp-json.ts';
import type { Scenario } from './simulation.ts';
import type { Recorder, Span } from './tracing.ts';

const storefront: Service = { name: 'storefront', version: '3.12.0', language: 'nodejs', host: 'web-1' };
const catalog: Service = { name: 'catalog', version: '1.8.2', language: 'go', host: 'app-1' };
const cart: Service = { name: 'cart', version: '2.1.0', language: 'dotnet', host: 'app-1' };
const checkout: Service = { name: 'checkout', version: '4.0.3', language: 'java', host: 'app-2' };

const products = [
  { sku: 'canoe-paddle', cents: 6400 },
  { sku: 'dry-bag', cents: 2250 },
  { sku: 'life-jacket', cents: 8900 },
  { sku: 'trail-map', cents: 950 },
  { sku: 'camp-stove', cents: 5475 },
] as const;

const orders: Instrument = {
  type: 'counter',
  name: 'shop.orders',
  unit: '{order}',
  description: 'Orders placed',
};
const revenue: Instrument = {
  type: 'counter',
  name: 'shop.revenue',
  unit: 'USD',
  description: 'Value of orders',
};

/** A shop for paddlers: visitors browse, fill carts and order. Now and then something fails, and in `release` much does. */
export function shop(release: BadRelease): Scenario {
  return {
    act(recorder, secondMs) {
      const { random } = recorder;
      release.announce(recorder, secondMs);
      const order = (_: Recorder, atMs: number): void => placeOrder(recorder, atMs, release.paymentAt(atMs));
      const visits = Math.floor(1.5 * loadAt(secondMs) + random.next());
      for (let visit = 0; visit < visits; visit++) {
        const journey = random.pick([viewProduct, viewProduct, addToCart, order, order]);
        journey(recorder, secondMs + random.next() * 1000);
      }
    },

    measure(recorder, atMs) {
      for (const service of [storefront, catalog, cart, checkout, release.paymentAt(atMs)])
        measureProcess(recorder, service, atMs, loadAt(atMs));
    },
  };
}

/** Swells and ebbs around 1, over about twenty minutes. */
function loadAt(ms: number): number {
  return 1 + 0.35 * Math.sin(ms / 190_000) + 0.1 * Math.sin(ms / 31_000);
}

function identifyVisitor(span: Span): void {
  const country = span.random.pick(['US', 'US', 'CA', 'FI', 'SE', 'NZ']);
  span.set({ 'user.id': `user-${span.random.integer(1, 400)}`, 'geo.country.iso_code': country });
}

function viewProduct(recorder: Recorder, atMs: number): void {
  receive(recorder, atMs, { service: storefront, method: 'GET', route: '/products/{sku}' }, (span) => {
    identifyVisitor(span);
    const status = findProduct(
      span,
      span.random.chance(0.03) ? 'wooden-oar' : span.random.pick(products).sku,
    );
    if (status === 200)
      span.child({ service: storefront, name: 'render', kind: 'internal' }, (page) => page.work(9));
    return status;
  });
}

function addToCart(recorder: Recorder, atMs: number): void {
  receive(recorder, atMs, { service: storefront, method: 'POST', route: '/cart' }, (span) => {
    identifyVisitor(span);
    const { sku } = span.random.pick(products);
    findProduct(span, sku);
    return call(span, { service: cart, method: 'POST', route: '/items' }, (server) => {
      if (server.random.chance(0.004)) {
        server.work(250, 0.02);
        server.exception('RedisTimeoutException', 'No reply from redis within 250 ms');
        return 503;
      }
      queryDatabase(server, 'redis', 'HINCRBY cart:? ? 1', 0.6);
      server.log('INFO', `Added ${sku} to a cart`, { 'shop.sku': sku });
      return 200;
    });
  });
}

function placeOrder(recorder: Recorder, atMs: number, payment: Service): void {
  receive(recorder, atMs, { service: storefront, method: 'POST', route: '/checkout' }, (span) => {
    identifyVisitor(span);
    return call(span, { service: checkout, method: 'POST', route: '/orders' }, (server) =>
      takeOrder(server, payment),
    );
  });
}

function findProduct(caller: Span, sku: string): number {
  return call(caller, { service: catalog, method: 'GET', route: '/products/{sku}' }, (span) => {
    const exists = products.some((product) => product.sku === sku);
    const isCached = exists && span.random.chance(0.7);
    span.set({ 'shop.sku': sku, 'cache.hit': isCached });
    if (!isCached) queryDatabase(span, 'postgresql', 'SELECT * FROM products WHERE sku = $1', 4);
    if (!exists) span.log('WARN', `No product has the SKU ${sku}`, { 'shop.sku': sku });
    return exists ? 200 : 404;
  });
}

function takeOrder(span: Span, payment: Service): number {
  const { random, meters } = span.recorder;
  const cents = random.pick(products).cents * random.integer(1, 3);
  const method = { 'shop.payment.method': random.pick(['card', 'card', 'wallet']) };
  const order = { 'shop.order.id': random.hex(5), 'shop.order.cents': cents, ...method };
  span.set(order);
  call(span, { service: cart, method: 'GET', route: '/items' }, (server) => {
    queryDatabase(server, 'redis', 'HGETALL cart:?', 0.6);
    return 200;
  });
  const status = call(span, { service: payment, method: 'POST', route: '/charges' }, (server) =>
    charge(server, method['shop.payment.method']),
  );
  if (status !== 200) return status;
  queryDatabase(span, 'postgresql', 'INSERT INTO orders (id, cents) VALUES ($1, $2)', 7);
  span.event('order.placed', order);
  span.log('INFO', `Order ${order['shop.order.id']} placed for $${(cents / 100).toFixed(2)}`, order);
  meters.record(checkout, orders, 1, method);
  meters.record(checkout, revenue, cents / 100, method);
  return 201;
}

function charge(span: Span, method: string): number {
  span.set({ 'shop.payment.method': method });
  if (failsInBadRelease(span, method)) return 500;
  if (span.random.chance(0.004)) {
    span.work(1500, 0.01);
    span.exception('TimeoutError', 'The card network did not answer within 1.5 s');
    return 504;
  }
  span.work(140);
  if (!span.random.chance(0.07)) return 200;
  const reason = span.random.pick(['insufficient_funds', 'expired_card', 'suspected_fraud']);
  span.log('WARN', `Payment declined: ${reason}`, { 'shop.decline.reason': reason });
  return 402;
}
