<template>
  <div class="stage" :data-turn="frame.turn">
    <div class="bar">
      <button v-if="frame.chosen.mode === 'paused'" class="plain main" :disabled="frame.finished" @click="choose('mode', 'playing')">Play</button>
      <button v-else class="plain main" @click="choose('mode', 'paused')">Pause</button>
      <button class="plain" :disabled="frame.finished" @click="act(['step'])">Step</button>
      <button class="plain" :disabled="frame.finished" @click="choose('mode', 'finishing')">Run to end</button>
      <button class="plain" @click="act(['reset'])">Reset</button>
      <select aria-label="Speed" v-model="chosen.speed" @change="choose('speed', chosen.speed)">
        <option v-for="[value, label] in frame.options.speed" :key="value" :value="value">{{ label }}</option>
      </select>
      <span class="clock"><strong class="when">{{ frame.when }}</strong> <span class="quiet">{{ frame.of }}</span></span>
    </div>
    <p v-if="frame.notice" class="error notice" role="alert">{{ frame.notice }}</p>
    <div class="pictures">
      <div>
        <label class="inline">
          <span>Colour a sample of insects by</span>
          <select aria-label="Colour by" v-model="chosen.colour_by" @change="choose('colour_by', chosen.colour_by)">
            <option v-for="[value, label] in frame.options.colour_by" :key="value" :value="value">{{ label }}</option>
          </select>
        </label>
        <img alt="Map" class="map" :src="frame.map" draggable="false" @click="pick" />
      </div>
      <div>
        <div class="inline">
          <span>Curve</span>
          <select aria-label="Curve" v-model="chosen.output" @change="choose('output', chosen.output)">
            <option v-for="[value, label] in frame.options.output" :key="value" :value="value">{{ label }}</option>
          </select>
          <select v-if="frame.options.zone.length > 1" aria-label="Zone" v-model="chosen.zone" @change="choose('zone', chosen.zone)">
            <option v-for="[value, label] in frame.options.zone" :key="value" :value="value">{{ label }}</option>
          </select>
        </div>
        <img alt="Curves" :src="frame.curves" draggable="false" />
      </div>
    </div>
    <div class="cards">
      <div class="card cell">
        <template v-if="frame.cell">
          <div class="ages" role="img" :aria-label="frame.cell.ages">
            <div><i v-for="(height, bar) in frame.cell.bars" :key="bar" :style="{ height: 100 * height + '%' }"></i></div>
            <span class="quiet">{{ frame.cell.ages }}</span>
          </div>
          <strong>{{ frame.cell.title }}</strong>
          <p><span v-for="[label, value] in frame.cell.numbers" :key="label" class="pair">{{ label }} <b>{{ value }}</b></span></p>
        </template>
        <p v-else class="quiet">Click a cell on the map to see its numbers and ages.</p>
      </div>
      <div class="card insect">
        <button class="plain" @click="act(['follow'])">{{ frame.insect ? "Follow another" : "Follow an insect" }}</button>
        <template v-if="frame.insect">
          <p><strong>{{ frame.insect.title }}</strong></p>
          <p><span v-for="[label, value] in frame.insect.numbers" :key="label" class="pair">{{ label }} <b>{{ value }}</b></span></p>
        </template>
        <p v-else class="quiet">The youngest in the picked cell, as a star.</p>
      </div>
      <div class="card findings">
        <button class="plain" @click="act(['replicate'])">{{ frame.progress === null ? `Run ${frame.replicates} replicates` : "Stop" }}</button>
        <progress v-if="frame.progress !== null" :value="frame.progress"></progress>
        <span v-else-if="frame.verdict" class="badge" :class="frame.verdict">{{ frame.verdict }}</span>
        <p v-for="sentence in frame.findings" :key="sentence">{{ sentence }}</p>
        <p v-if="!frame.findings.length" class="quiet">Adds the band of chance to the curves, and the verdict against the equations.</p>
      </div>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ chosen: {}, timer: null, asked: 0 }),
  created() {
    this.arrived();
  },
  beforeDestroy() {
    clearTimeout(this.timer);
  },
  watch: {
    frame() {
      this.arrived();
    },
  },
  methods: {
    // The page asks for each frame once it has the last, so nothing piles up, and a closed page costs nothing.
    arrived() {
      this.chosen = { ...this.frame.chosen };
      clearTimeout(this.timer);
      if (this.frame.wait_ms === null) return;
      this.timer = setTimeout(() => {
        this.asked = performance.now();
        this.act(["tick"]);
      }, Math.max(0, this.asked + this.frame.wait_ms - performance.now()));
    },
    choose(name, value) {
      this.act(["choose", name, value]);
    },
    pick(click) {
      const box = click.target.getBoundingClientRect();
      this.act(["pick", (click.clientX - box.left) / box.width, (click.clientY - box.top) / box.height]);
    },
  },
};
</script>
