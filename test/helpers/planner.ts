import { valueAt } from '../../src/core/config/overrides.js';
import { SETUPS } from '../../src/core/setups/list.js';
import { PRESETS } from '../../src/web/planner/presets.js';

/** Every preset on every set-up. */
export const PAIRS = Object.keys(PRESETS).flatMap((preset) => SETUPS.map((setup) => ({ preset, setup })));

/** The field of a result that an output is named after. */
export const fieldOf = (result, name) => valueAt(result, name.split('.')) ?? null;

/** What a page that `timebin planner` wrote starts from. */
export const startIn = (html) => JSON.parse(/<script id="start"[^>]*>(.*?)<\/script>/s.exec(html)[1]);

/** Text that would act if it were taken for HTML, XML, a formula or a replacement pattern. */
export const HOSTILE = `=1+1 </script><img src=x onerror="alert(1)"><!-- $& ]]> "é\u2028😀`;
