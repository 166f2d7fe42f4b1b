<template>
  <div class="panel" :data-version="form.version">
    <div class="head">
      <label class="inline">
        <strong>Scenario</strong>
        <select aria-label="Scenario" @change="open($event.target)">
          <option v-for="name in form.names" :key="name" :value="name" :selected="name === form.name">{{ name }}</option>
        </select>
      </label>
      <input aria-label="Scenario file" placeholder="or the path of a .toml file, then Enter" @keydown.enter="open($event.target)" />
      <p class="quiet">{{ form.about }}</p>
      <div class="tabs" role="tablist">
        <button v-for="name in Object.keys(form.tabs)" :key="name" role="tab" :aria-selected="String(tab === name)" @click="tab = name">
          {{ name }}<span v-if="refused(name)" class="error"> !</span>
        </button>
      </div>
    </div>
    <div class="scroll" :key="form.name + tab">
      <select v-if="tab === 'Plan'" aria-label="Add an intervention" class="add" @change="add($event.target)">
        <option value="">+ Add an intervention…</option>
        <option v-for="kind in form.kinds" :key="kind" :value="kind">{{ kind.replaceAll("_", " ") }}</option>
      </select>
      <p v-if="form.problem" class="error" role="alert">{{ form.problem }}</p>
      <details v-for="(group, place) in form.tabs[tab]" :key="place + (group.title || '')" :open="opened(place)" :class="{ untitled: !group.title }">
        <summary>
          {{ group.title }}
          <button v-if="tab === 'Plan'" class="plain remove" @click.prevent="act(['remove', group.place])">Remove</button>
        </summary>
        <div v-for="control in group.controls" :key="control.key" class="control" :class="{ changed: control.changed, refused: control.error }">
          <label :class="{ inline: control.text.length < 13 && control.label.length + (control.unit || '').length < 36 }">
            <span>{{ control.label.replaceAll("_", " ") }} <span class="quiet">{{ control.unit }}</span></span>
            <select v-if="control.choices" :name="control.key" @change="edit(control, $event.target)">
              <option v-for="choice in control.choices" :key="choice" :value="choice" :selected="choice === control.text">{{ choice || "default" }}</option>
            </select>
            <input v-else :name="control.key" :value="control.key in typing ? typing[control.key] : control.text" spellcheck="false" autocomplete="off"
              @input="$set(typing, control.key, $event.target.value)" @change="edit(control, $event.target)" />
          </label>
          <p v-if="control.error" class="error" role="alert">Not applied: {{ control.error }}</p>
          <p class="quiet">{{ control.meaning }}<em v-if="control.facts">. {{ control.facts }}</em></p>
        </div>
      </details>
      <p class="quiet">A change starts the run again from the beginning.</p>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ tab: "Plan", typing: {}, sent: [] }),
  watch: {
    // Text being typed outlives a redraw; text that was sent gives way to the server's answer.
    form() {
      this.sent.splice(0).forEach((key) => this.$delete(this.typing, key));
    },
  },
  methods: {
    edit(control, element) {
      this.sent.push(control.key);
      this.act(["edit", control.key, element.value]);
    },
    open(element) {
      if (element.value.trim()) this.act(["open", element.value.trim()]);
    },
    add(element) {
      if (element.value) this.act(["add", element.value]);
      element.value = "";
    },
    opened(place) {
      return this.tab !== "Plan" || place === this.form.tabs.Plan.length - 1;
    },
    refused(name) {
      return this.form.tabs[name].some((group) => group.controls.some((control) => control.error));
    },
  },
};
</script>
