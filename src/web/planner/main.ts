import './no-eval.js';
import { serve } from './jobs.js';
import { startPage } from './page.js';

// One script is both the page's and its workers', so that the file holds the core only once.
if (typeof document === 'undefined') serve();
else startPage(URL.createObjectURL(new Blob([document.currentScript?.textContent ?? ''], { type: 'text/javascript' })));
