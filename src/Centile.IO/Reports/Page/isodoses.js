// The levels of the isodose lines, which the reader types in Gy or in percent of a prescription.

const USUAL_PERCENTS = [107, 100, 95, 50],
  COVERED_PERCENT = 95,
  MOST_ISODOSES = 12;

class Isodoses {
  /** `levelsGy` are the prescriptions. Each lower one gets the line that covers it. */
  constructor(scene, levelsGy) {
    const highestGy = largest(levelsGy);
    const linesGy = [
      ...USUAL_PERCENTS.map(percent => (percent / 100) * highestGy),
      ...levelsGy.filter(gy => gy < highestGy).map(gy => (COVERED_PERCENT / 100) * gy),
    ];
    Object.assign(this, { scene, isInGy: levelsGy.length > 1 });
    this.levelsGy = [...new Set(linesGy)].sort((a, b) => b - a);
    this.field = html('input', { type: 'text', 'aria-label': 'Isodose levels', change: () => this.read() });
    this.complaint = html('span', { role: 'alert' });
    const units = [
      ['%', false],
      ['Gy', true],
    ];
    const unit = menu('in', units, isInGy => this.restate({ isInGy }));
    fill(unit.control, { 'aria-label': 'Isodose unit' }, []).selectedIndex = Number(this.isInGy);
    const prescriptions = levelsGy.map(gy => [`${short(gy)} Gy`, gy]);
    this.nodes = [
      html('label', {}, 'Isodoses', this.field),
      unit,
      levelsGy.length > 1 ? menu('100 % is', prescriptions, gy => this.prescribe(gy)) : '',
      this.complaint,
    ];
    this.write();
  }

  gyPerUnit() {
    return this.isInGy ? 1 : this.scene.prescriptionGy / 100;
  }

  unitName() {
    return this.isInGy ? 'Gy' : `% of ${short(this.scene.prescriptionGy)} Gy`;
  }

  lines() {
    const colourOf = gy => doseBand((100 * gy) / this.scene.prescriptionGy + 1e-6).colour;
    return this.levelsGy.map(levelGy => ({
      levelGy,
      text: short(Number((levelGy / this.gyPerUnit()).toFixed(2))),
      colour: lightened(colourOf(levelGy)),
    }));
  }

  /** For the note under the pictures, which is printed. */
  sentence() {
    const texts = this.lines().map(line => line.text);
    return texts.length > 0 ? `The thin lines are isodoses of ${texts.join(', ')} ${this.unitName()}.` : '';
  }

  write() {
    this.field.value = this.lines()
      .map(line => line.text)
      .join(' ');
  }

  /** The lines stay where they are. */
  restate(changes) {
    Object.assign(this, changes).write();
    this.complaint.textContent = '';
    this.scene.change({});
  }

  /** Levels in percent keep their percentages. */
  prescribe(prescriptionGy) {
    const factor = this.isInGy ? 1 : prescriptionGy / this.scene.prescriptionGy;
    this.scene.prescriptionGy = prescriptionGy;
    this.restate({ levelsGy: this.levelsGy.map(gy => factor * gy) });
  }

  /** A comma before one digit is a decimal one, as in 66,5. Any other parts two levels. */
  read() {
    const text = this.field.value.replaceAll(/(\d),(\d)(?![\d.])/g, '$1.$2'),
      levels = (text.match(/[^\s,;]+/g) ?? []).map(Number);
    if (levels.length <= MOST_ISODOSES && levels.every(level => level > 0 && Number.isFinite(level)))
      this.restate({ levelsGy: levels.map(level => level * this.gyPerUnit()) });
    else this.complaint.textContent = `Give up to ${MOST_ISODOSES} numbers above 0, such as 95 100 107.`;
  }
}
