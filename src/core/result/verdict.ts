/** One of the questions that the first screen answers. */
export interface Verdict {
  question: string;
  answer: string;
  detail: string;
  tone: 'good' | 'doubtful' | 'bad';
}
