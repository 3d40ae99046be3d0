import { parsePolicy } from "@fcsmpc/learn";
import { byId, element, showLines } from "../dom.js";
import { type Subject, subjectOf } from "../model/subject.js";

/** Reading more could take the tab down, and is surely the wrong file. */
const MOST_MEGABYTES = 100;

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Takes policy files from the Open button, and from a drop anywhere on the page. */
export function acceptPolicies(load: (subject: Subject) => void): void {
  async function read(file: File | undefined): Promise<void> {
    if (!file) return;
    try {
      if (file.size > MOST_MEGABYTES * 1e6)
        throw new Error(`the page opens files of up to ${MOST_MEGABYTES} MB`);
      load(subjectOf(parsePolicy(await file.text()), file.name));
    } catch (error) {
      showLines(byId("file-fault"), [`Cannot open ${file.name}: ${(error as Error).message}`]);
    }
    byId("toolbar").scrollIntoView({ block: "nearest" });
  }

  const picker = byId<HTMLInputElement>("file");
  byId("open").onclick = () => picker.click();
  picker.onchange = () => {
    void read(picker.files?.[0]);
    // Or picking the same file again would be no change.
    picker.value = "";
  };

  const highlight = (isOver: boolean) => document.body.classList.toggle("dropping", isOver);
  document.addEventListener("dragover", (event) => {
    if (highlight(event.dataTransfer?.types.includes("Files") ?? false)) event.preventDefault();
  });
  document.addEventListener("dragleave", () => highlight(false));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    highlight(false);
    void read(event.dataTransfer?.files[0]);
  });
}
