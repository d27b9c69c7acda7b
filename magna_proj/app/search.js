// A list that is searched word by word, without accents. Its items are those of catalog/menus.py.
const MOST_SHOWN = 200;
const menus = {};
const wordsOf = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[a-z0-9]+/g) ?? [];
const load = (address) => (menus[address] ??= fetch(address).then(async (answer) => (await answer.json()).map(withPhrase)));
const withPhrase = (item) => ({ ...item, phrase: wordsOf(item.title).join(" ") });

// A whole word counts before the start of one, and an item's own word before one that many share.
function penalty(item, word) {
  const starts = (words) => words.some((other) => other.startsWith(word));
  if (item.own.includes(word)) return 0;
  if (item.also.includes(word)) return 1;
  if (starts(item.own)) return 2;
  return starts(item.also) ? 3 : Infinity;
}

// A title that starts with the words, as they are typed, comes before one that merely has them.
function search(items, text) {
  const words = wordsOf(text);
  const bonus = (item) => (words.length > 1 && item.phrase.startsWith(words.join(" ")) ? 1 : 0);
  return items
    .map((item) => ({ item, penalty: words.reduce((sum, word) => sum + penalty(item, word), -bonus(item)) }))
    .filter((match) => match.penalty < Infinity)
    .sort((one, other) => one.penalty - other.penalty)
    .slice(0, MOST_SHOWN)
    .map((match) => match.item);
}

export default {
  props: { address: String, chosen: Object, label: String, nothing: String, otherwise: String, clearable: Boolean },
  emits: ["pick"],
  data() {
    return { found: [], value: this.chosen };
  },
  watch: {
    "chosen.key"() {
      this.value = this.chosen;
    },
  },
  mounted() {
    load(this.address);
  },
  methods: {
    async filter(text, update) {
      const items = await load(this.address);
      const typed = text === this.value?.title ? "" : text;
      update(
        () => (this.found = search(items, typed)),
        (select) => {
          if (!typed || !this.found.length) return;
          select.setOptionIndex(-1);
          select.moveOptionSelection(1, true); // so that Enter takes the first
        },
      );
    },
    pick(item) {
      this.value = item;
      this.$emit("pick", item ? item.key : "");
    },
  },
  template: `
    <div><q-select :model-value="value" :options="found" :label="label" :clearable="clearable" option-value="key"
      option-label="title" use-input fill-input hide-selected outlined dense input-debounce="0" behavior="menu"
      :placeholder="otherwise" :stack-label="Boolean(otherwise)"
      @filter="filter" @update:model-value="pick" @focus="$el.querySelector('input').select()">
      <template #option="{ itemProps, opt }">
        <q-item v-bind="itemProps" dense><q-item-section>
          <q-item-label>{{ opt.title }}</q-item-label>
          <q-item-label v-if="opt.caption" caption>{{ opt.caption }}</q-item-label>
        </q-item-section></q-item>
      </template>
      <template #no-option><q-item role="option" aria-disabled="true">{{ nothing }}</q-item></template>
    </q-select></div>`,
};
