using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Dose.Protons;

/// <summary>Pencil beam dose from the MU of a plan's spots, taken beam by beam and layer by layer. It stores no matrix.</summary>
internal sealed class PencilBeamModel : IDoseModel
{
    private readonly Workers workers;
    private double[] builtMu = [];

    /// <summary>Prepares for the plan's spots; their MU do not matter.</summary>
    /// <param name="plan">The spots.</param>
    /// <param name="machine">What delivers them.</param>
    /// <param name="patient">What they cross.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="shiftMm">Moves the patient before any ray is traced.</param>
    public PencilBeamModel(PbsPlan plan, ProtonMachine machine, PatientModel patient, Workers workers, Vec3 shiftMm = default)
    {
        this.workers = workers;
        List<ProtonField> fields = [];
        int variables = 0;
        foreach (PbsBeam beam in plan.Beams)
        {
            ProtonFan fan = ProtonFan.Of(machine, beam.IsocentreMm - shiftMm, plan.Position, beam.GantryDegrees, beam.CouchDegrees);
            (EnergyLayer Layer, int FirstVariable)[] layers =
                [.. beam.Layers.Select(layer => (layer, (variables += layer.Spots.Count) - layer.Spots.Count))];
            fields.AddRange(layers.Where(layer => layer.Layer.Spots.Count > 0).GroupBy(layer => layer.Layer.RangeShifter)
                .Select(members => new ProtonField(machine, fan, [.. members], plan.Fractions, patient, workers)));
        }

        Fields = fields;
    }

    public IReadOnlyList<ProtonField> Fields { get; }

    public IDoseOperator Prepare(Vec3[] pointsMm, ScenarioGrid scenarios) => new PencilBeamOperator(this, pointsMm, scenarios, workers);

    /// <summary>Brings the tables to these MU. All operators share them, so only the first to ask pays.</summary>
    public void Build(double[] mu)
    {
        if (mu.AsSpan().SequenceEqual(builtMu))
            return;
        builtMu = [];
        foreach (ProtonField field in Fields)
            field.Build(mu, workers);
        builtMu = [.. mu];
    }
}
