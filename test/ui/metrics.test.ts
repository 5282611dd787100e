import { expect, it } from 'vitest';
import { expectAccessible, useBrowser } from './use-browser.ts';

const open = useBrowser();

it('charts a metric in a click, splits it, and completes PromQL from the server', async () => {
  const { page } = await open('/metrics');
  const editor = page.getByRole('textbox', { name: 'PromQL query' });
  const series = page.getByRole('table', { name: 'Series' });
  await page.getByRole('searchbox', { name: 'Filter the list' }).fill('shop.orders');
  await page.getByRole('link', { name: /shop_orders_total.*counter · Orders placed/ }).click();
  await page.getByRole('img', { name: 'Result over time' }).waitFor();
  await page.getByLabel('Split by').selectOption('shop_payment_method');
  await series.getByRole('row', { name: /wallet/ }).waitFor();
  expect(await editor.innerText()).toBe('sum by (shop_payment_method) (rate(shop_orders_total[5m]))');
  await expectAccessible(page);

  await editor.press('Control+a');
  await editor.pressSequentially('process_mem');
  await page.getByRole('option', { name: /process_memory_usage_bytes/ }).click();
  await editor.pressSequentially('{job="');
  await page.getByRole('option', { name: /cart/ }).click();
  await page.keyboard.press('Enter');
  await series.getByRole('row', { name: /cart/ }).first().waitFor();
  expect(new URL(page.url()).searchParams.get('q')).toBe(
    'process_memory_usage_bytes{job="lakelet-demo/cart"}',
  );

  await page.goBack();
  await series.getByRole('row', { name: /wallet/ }).waitFor();
  expect(await editor.innerText()).toContain('shop_orders_total');

  await page.getByRole('button', { name: 'Add to dashboard' }).click();
  await page.getByLabel('Panel title').fill('Orders');
  await page.getByRole('combobox', { name: 'Dashboard' }).selectOption({ label: 'A new one' });
  await page.getByLabel('Name of the new dashboard').fill('From metrics');
  await page.keyboard.press('Enter');
  await page.getByRole('img', { name: 'Orders over time' }).waitFor();
});
