using System.Numerics.Tensors;
using Centile.Geometry;
using Centile.Courses;

namespace Centile.Dose.Photons;

/// <summary>
/// The photon dose that the optimiser sees: the pencil beam, with shifts taken through its nominal dose. Anchored to a
/// plan, it gives that plan's accurate doses, and only the change from there is approximate.
/// </summary>
/// <param name="beams">The directions and their fluence.</param>
/// <param name="fineZone">Where dose gradients matter most.</param>
internal sealed class PencilDoseModel(PencilBeams beams, Box fineZone) : IDoseModel
{
    private const double FinePitchMm = 3;
    private const double CoarsePitchMm = 6;

    /// <summary>
    /// Bounds an operator's memory to 700 MB: the lattices of a very large target are widened to fit.
    /// </summary>
    private const long MostTaps = 25_000_000;

    private const double WideningStep = 1.15;
    private const int OperatorsKept = 2;

    /// <summary>Stages ask for the same points again, and tracing them is most of the preparation.</summary>
    private readonly List<CloudOperator> prepared = [];

    public IDoseOperator Prepare(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        if (prepared.Find(known => known.IsFor(pointsMm, scenarios.ShiftsMm)) is { } found)
            return found;
        if (prepared.Count == OperatorsKept)
            prepared.RemoveAt(0);
        bool isUnshifted = scenarios.ShiftsMm is [{ Length: 0 }];
        CloudLattice[] lattices = isUnshifted ? [] : Lattices(pointsMm, scenarios.ShiftsMm);
        prepared.Add(new(beams, pointsMm, scenarios.ShiftsMm, lattices));
        return prepared[^1];
    }

    /// <summary>
    /// This model plus the constant that makes it agree with <paramref name="accurate"/> at
    /// <paramref name="variables"/>.
    /// </summary>
    public IDoseModel AnchoredTo(double[] variables, IPlanDose accurate) =>
        new AnchoredModel(this, variables, accurate);

    private CloudLattice[] Lattices(Vec3[] pointsMm, Vec3[] shiftsMm)
    {
        (double PitchMm, int[] Points)[] zones =
        [
            .. Enumerable
                .Range(0, pointsMm.Length)
                .GroupBy(point => fineZone.DistanceMm(pointsMm[point]) == 0 ? FinePitchMm : CoarsePitchMm)
                .Select(zone => (zone.Key, zone.ToArray())),
        ];
        for (double widening = 1; ; widening *= WideningStep)
        {
            CloudLattice[] lattices = Array.ConvertAll(zones, zone => new CloudLattice(
                pointsMm,
                zone.Points,
                shiftsMm,
                widening * zone.PitchMm
            ));
            if (lattices.Sum(lattice => (long)lattice.Count) * beams.Count <= MostTaps)
                return lattices;
        }
    }

    /// <summary>Without lattices the nodes are the points themselves.</summary>
    private sealed class CloudOperator(PencilBeams beams, Vec3[] pointsMm, Vec3[] shiftsMm, CloudLattice[] lattices)
        : IDoseOperator
    {
        private readonly PencilTap[][] taps = beams.Taps(
            lattices.Length == 0 ? pointsMm : [.. lattices.SelectMany(lattice => lattice.NodesMm)]
        );
        private readonly float[] nodes = new float[lattices.Sum(lattice => lattice.Count)];

        public bool IsFor(Vec3[] points, Vec3[] shifts) =>
            points.AsSpan().SequenceEqual(pointsMm) && shifts.AsSpan().SequenceEqual(shiftsMm);

        public void Compute(double[] variables, float[] dosesGy)
        {
            beams.Compute(variables, taps, lattices.Length == 0 ? dosesGy : nodes);
            int first = 0;
            foreach (CloudLattice lattice in lattices)
            {
                lattice.Interpolate(nodes.AsSpan(first), dosesGy, beams.Engine.Workers);
                first += lattice.Count;
            }
        }

        public void AddGradient(float[] doseGradient, double[] gradient)
        {
            int first = 0;
            foreach (CloudLattice lattice in lattices)
            {
                lattice.Spread(doseGradient, nodes.AsSpan(first));
                first += lattice.Count;
            }

            beams.AddGradient(taps, lattices.Length == 0 ? doseGradient : nodes, gradient);
        }
    }

    private sealed class AnchoredModel(IDoseModel fast, double[] variables, IPlanDose accurate) : IDoseModel
    {
        public IDoseOperator Prepare(Vec3[] pointsMm, ScenarioSet scenarios)
        {
            IDoseOperator inner = fast.Prepare(pointsMm, scenarios);
            float[] offsetsGy = new float[scenarios.Count * pointsMm.Length];
            inner.Compute(variables, offsetsGy);
            TensorPrimitives.Subtract(accurate.AtPoints(pointsMm, scenarios), offsetsGy, offsetsGy);
            return new OffsetOperator(inner, offsetsGy);
        }
    }

    private sealed class OffsetOperator(IDoseOperator inner, float[] offsetsGy) : IDoseOperator
    {
        public void Compute(double[] variables, float[] dosesGy)
        {
            inner.Compute(variables, dosesGy);
            TensorPrimitives.Add(dosesGy.AsSpan(0, offsetsGy.Length), offsetsGy, dosesGy);
        }

        public void AddGradient(float[] doseGradient, double[] gradient) => inner.AddGradient(doseGradient, gradient);
    }
}
