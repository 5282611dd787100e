import { LogOut, type LucideIcon, Moon, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { credential } from '../api/client.ts';
import { useCaller } from '../state/session.ts';
import { useStore } from '../state/store.ts';
import { toggleTheme, useTheme } from '../state/theme.ts';
import { refresh } from '../state/time-range.ts';
import { useHref } from '../state/url.ts';
import logo from './logo.svg';
import { type Section, sections } from './sections.ts';

const itemClass =
  'flex h-8 w-full shrink-0 items-center gap-2.5 rounded-md px-2 font-medium text-soft hover:bg-wash hover:text-ink aria-[current]:bg-accent-wash aria-[current]:text-accent';

/** In a narrow window only its icons show. */
export function Sidebar({ current }: { current: string }): ReactNode {
  const { permissions, name, role } = useCaller();
  const href = useHref();
  const isDark = useTheme() === 'dark';
  const isSignedIn = useStore(credential) !== null;
  const links = (group: Section['group']): ReactNode =>
    Object.entries(sections)
      .filter(([, section]) => section.group === group && permissions.includes(section.needs))
      .map(([path, { title, icon }]) => (
        <Link
          key={path}
          to={href(`/${path}`)}
          title={title}
          aria-current={path === current ? 'page' : undefined}
          onClick={refresh}
          className={itemClass}
        >
          <Item icon={icon} text={title} />
        </Link>
      ));
  return (
    <nav
      aria-label="Main"
      className="flex w-12 shrink-0 flex-col gap-0.5 overflow-y-auto border-r px-2 pb-2 lg:w-44"
    >
      <Link
        to={href('/')}
        className="flex h-12 shrink-0 items-center gap-2 px-1 font-semibold text-lg tracking-tight"
      >
        <img src={logo} alt="" className="size-6 max-w-none" />
        <span className="max-lg:sr-only">Lakelet</span>
      </Link>
      {links('explore')}
      <hr className="mx-2 my-1.5" />
      {links('analyse')}
      <div className="flex-1" />
      {links('manage')}
      <button type="button" title="Switch the theme" onClick={toggleTheme} className={itemClass}>
        <Item icon={isDark ? Sun : Moon} text={isDark ? 'Light theme' : 'Dark theme'} />
      </button>
      {isSignedIn && (
        <button
          type="button"
          title={`Signed in as ${name ? `${name}, ` : ''}${role}`}
          onClick={() => credential.set(null)}
          className={itemClass}
        >
          <Item icon={LogOut} text="Sign out" />
        </button>
      )}
    </nav>
  );
}

function Item({ icon: Icon, text }: { icon: LucideIcon; text: string }): ReactNode {
  return (
    <>
      <Icon size={16} className="shrink-0" />
      <span className="truncate max-lg:sr-only">{text}</span>
    </>
  );
}
