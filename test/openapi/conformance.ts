import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';
import { openApiDocument } from '../../functions/openapi/document.ts';
import { subjects } from '../../functions/openapi/subjects.ts';

export const document = JSON.parse(JSON.stringify(openApiDocument(subjects)));

/** The document lets answers gain fields. Here a field that it does not name is a mistake in it. */
const closed = JSON.parse(JSON.stringify(document), (_, value) =>
  value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
);
const ajv = addFormats(new Ajv({ strict: false })).addSchema(closed, 'api');

/** As the router does, a fixed path goes before one with a parameter. */
function routeOf(method: string, path: string) {
  return Object.keys(document.paths)
    .filter(
      (route) =>
        document.paths[route][method] && new RegExp(`^${route.replace(/\{\w+\}/g, '[^/]+')}$`).test(path),
    )
    .sort((a, b) => Number(a.includes('{')) - Number(b.includes('{')))[0];
}

/** Fails unless the document describes this answer. */
export function expectDescribed(
  method: string,
  url: string,
  status: number,
  contentType: string | null | undefined,
  text: string,
) {
  const verb = method.toLowerCase();
  const route = routeOf(verb, url.split('?')[0]);
  const { responses } = document.paths[route][verb];
  const key = status < 400 || status in responses ? status : 'default';
  const what = `${method} ${url} answered ${status} ${contentType} ${text.slice(0, 500)}`;
  expect(responses[key], what).toBeDefined();
  if (!responses[key].content) return expect(text, what).toBe('');
  const type = contentType?.split(';')[0];
  expect(Object.keys(responses[key].content), what).toContain(type);
  if (type !== 'application/json') return;
  const pointer = ['paths', route, verb, 'responses', key, 'content', type, 'schema']
    .map((part) => encodeURIComponent(String(part).replaceAll('/', '~1')))
    .join('/');
  const validate = ajv.getSchema(`api#/${pointer}`);
  validate(JSON.parse(text));
  expect(validate.errors, what).toBeNull();
}
