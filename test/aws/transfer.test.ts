import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { runLakelet } from '../support/server.ts';
import { isThorough } from '../support/thorough.ts';
import { fileOf, newFolder } from '../transfer/read.ts';
import { useDeployment } from './use-deployment.ts';

const variants = isThorough ? (['http', 'rest'] as const) : (['http'] as const);

describe.each(variants)('import and export behind the %s gateway', (variant) => {
  const lakelet = useDeployment(variant);

  it('carry more than Lambda takes at once, and know a repeat with no record of it', async () => {
    const events = Array.from({ length: 3200 }, (_, n) =>
      JSON.stringify({ n, pad: randomBytes(1500).toString('base64') }),
    );
    const args = ['import', fileOf(events.join('\n')), '--stream', 'moved', '--endpoint', lakelet.apiUrl];
    const importAfresh = async () => {
      const { stderr } = await runLakelet(args, {
        LAKELET_KEY: lakelet.adminKey,
        LAKELET_STATE_DIR: newFolder(),
      });
      await lakelet.drained();
      return stderr;
    };
    expect(await importAfresh()).toContain('Imported 3,200 rows');
    if (variant === 'http') expect(await importAfresh()).toContain('The stream got the start of this file');
    const { stdout, stderr } = await lakelet.cli('export', '--stream', 'moved');
    expect(stderr).toBe('');
    const exported = stdout
      .trim()
      .split('\n')
      .map((line) => line.replace(/"\$p_timestamp":"[^"]+",/, ''));
    expect(exported.sort()).toEqual(events.sort());
  });
});
