import { type ReactNode, useState } from 'react';
import { savedLimits } from '../../shared/limits.ts';
import { Field, Input } from '../components/form.tsx';
import { useCaller } from '../state/session.ts';
import type { Details } from './edits.ts';

/** The name, description and audience of a saved query or a dashboard: their fields, and what those now hold. */
export function useDetails(initial?: Details): { details: Details; fields: ReactNode } {
  const own = useCaller().streams;
  const [name, setName] = useState(initial?.name ?? '');
  const [description, setDescription] = useState(initial?.description ?? '');
  const [audience, setAudience] = useState((initial ? initial.streams : own)?.join(', ') ?? '');
  const listed = audience.split(/[\s,]+/).filter(Boolean);
  const details = { name, description, streams: listed.length > 0 ? listed : own && [...own] };
  const hint = own
    ? 'Those who may use all of these streams can see it.'
    : 'Keys that are limited to some streams see it only if you list streams here, and they may use them all.';
  const fields = (
    <>
      <Field label="Name">
        <Input
          required
          maxLength={savedLimits.maxNameLength}
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
      </Field>
      <Field label="Description">
        <Input
          maxLength={savedLimits.maxDescriptionLength}
          value={description}
          onChange={({ target }) => setDescription(target.value)}
        />
      </Field>
      <Field label="Share for streams" hint={hint}>
        <Input
          placeholder="logs, traces"
          value={audience}
          onChange={({ target }) => setAudience(target.value)}
        />
      </Field>
    </>
  );
  return { details, fields };
}
