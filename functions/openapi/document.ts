import type * as z from 'zod';
import manifest from '../../package.json' with { type: 'json' };
import { Components, type Direction } from './components.ts';
import { type Content, errorSchema, mediaTypesOf, type Operation, type Subject } from './operation.ts';

const statusTexts: Readonly<Record<string, string>> = {
  200: 'Success.',
  202: 'Accepted, and not yet finished.',
  204: 'Success, with no body.',
};

const securitySchemes = {
  bearer: { type: 'http', scheme: 'bearer', description: 'An API key, or a token of the OIDC issuer.' },
  apiKey: { type: 'apiKey', in: 'header', name: 'X-API-Key' },
  basic: { type: 'http', scheme: 'basic', description: 'Any user name, with the key as the password.' },
};

/** The OpenAPI 3.1 document of these routes. */
export function openApiDocument(subjects: readonly Subject[]): object {
  const components = new Components();
  const paths: Record<string, Record<string, object>> = {};
  for (const { name, operations } of subjects) {
    for (const [route, operation] of Object.entries(operations)) {
      const [method = '', path = ''] = route.split(' ');
      paths[path] = {
        ...paths[path],
        [method.toLowerCase()]: { tags: [name], ...describe(path, operation, components) },
      };
    }
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Lakelet',
      version: manifest.version,
      description: manifest.description,
      license: { name: manifest.license, identifier: manifest.license },
    },
    // From the document's own address, which may lie under a gateway's stage.
    servers: [{ url: '../..' }],
    security: Object.keys(securitySchemes).map((scheme) => ({ [scheme]: [] })),
    tags: subjects.map(({ name, description }) => ({ name, description })),
    paths,
    components: { securitySchemes, schemas: components.schemas() },
  };
}

function describe(path: string, operation: Operation, components: Components): object {
  const {
    id,
    summary,
    description,
    isPublic,
    query,
    headers,
    body,
    responses,
    failure = errorSchema,
  } = operation;

  function contentOf(content: Content, io: Direction): object {
    const types = Object.entries(mediaTypesOf(content));
    return Object.fromEntries(
      types.map(([type, schema]) => [type, { schema: components.convert(schema, io, id) }]),
    );
  }

  function parametersOf(place: 'query' | 'header', object: z.ZodObject | undefined): object[] {
    const { properties = {}, required = [] } = object ? components.convert(object, 'input', id) : {};
    return Object.entries(properties).flatMap(([name, property]) => {
      // One that takes no value is there only to be refused.
      if (typeof property === 'boolean' || property.not) return [];
      const { description, ...schema } = property;
      return { name, in: place, description, required: required.includes(name), schema };
    });
  }

  const inPath = Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const answers = Object.entries(responses).map(([status, content]) => [
    status,
    {
      description: statusTexts[status] ?? `Status ${status}.`,
      ...(content && { content: contentOf(content, 'output') }),
    },
  ]);
  return {
    operationId: id,
    summary,
    description,
    ...(isPublic && { security: [] }),
    parameters: [...inPath, ...parametersOf('query', query), ...parametersOf('header', headers)],
    ...(body && { requestBody: { content: contentOf(body, 'input') } }),
    responses: {
      ...Object.fromEntries(answers),
      default: { description: 'A failure, with its cause.', content: contentOf(failure, 'output') },
    },
  };
}
