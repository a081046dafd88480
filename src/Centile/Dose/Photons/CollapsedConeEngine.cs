using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.Photons;

/// <summary>
/// The accurate engine: collapsed cone superposition. Electrons are followed on a fine lattice round the field, and
/// scattered photons, whose dose is smooth, on a coarse one across the patient.
/// </summary>
internal sealed class CollapsedConeEngine(Linac linac, Attenuator patient, Workers workers) : PhotonEngine(linac, patient, workers)
{
    public const double FinePitchMm = 2;

    private const double CoarsePitchMm = 6;

    /// <summary>Further than electrons get sideways in lung.</summary>
    private const double FineMarginMm = 24;

    private const double CoarseMarginMm = 250;

    /// <summary>Bounds the memory: each direction in hand has its own lattices.</summary>
    private const int MostDirectionsAtOnce = 4;

    private const int PointsPerTask = 8192;

    private readonly PhotonSpectrum spectrum = new(linac);

    protected override float[] Uncalibrated(Attenuator matter, IReadOnlyList<Exposure> exposures, Vec3[] pointsMm, Vec3[] shiftsMm)
    {
        float[] doses = new float[shiftsMm.Length * pointsMm.Length];
        int atOnce = Math.Min(Workers.Count, MostDirectionsAtOnce);
        (FanLattice Fine, FanLattice Coarse)[] lattices =
            [.. Enumerable.Range(0, atOnce).Select(_ => (new FanLattice(FinePitchMm), new FanLattice(CoarsePitchMm)))];
        foreach ((int shift, Vec3 shiftMm) in shiftsMm.Index())
        {
            foreach (Exposure[] batch in exposures.Chunk(atOnce))
            {
                FanDose[] fans = new FanDose[batch.Length];
                Workers.For(batch.Length, i => fans[i] = Superpose(matter, batch[i], shiftMm, lattices[i].Fine, lattices[i].Coarse));
                Workers.For((pointsMm.Length + PointsPerTask - 1) / PointsPerTask, task =>
                {
                    int first = task * PointsPerTask, count = Math.Min(PointsPerTask, pointsMm.Length - first);
                    foreach (FanDose fan in fans)
                        fan.AddTo(matter, pointsMm.AsSpan(first, count), doses.AsSpan(shift * pointsMm.Length + first, count));
                });
            }
        }

        return doses;
    }

    private FanDose Superpose(Attenuator matter, Exposure exposure, Vec3 shiftMm, FanLattice fine, FanLattice coarse)
    {
        PhotonBeamData beam = Linac.Beam;
        BeamFrame frame = exposure.FrameAfter(shiftMm);

        fine.Trace(matter, frame, exposure.Layout.Jaws, FineMarginMm);
        fine.Spread(PointKernel.Primary, Photons(fine).All, spectrum.CollisionKerma);
        fine.AddLocally(fine.Fluence(exposure, beam, beam.ElectronSigmaMm), spectrum.ElectronDose, fine.Dose);

        coarse.Trace(matter, frame, exposure.Layout.Jaws, CoarseMarginMm);
        (float[] all, float[] fromHead) = Photons(coarse);
        coarse.Spread(PointKernel.Scatter, all, spectrum.ScatterTerma);

        // Beyond the fine lattice only the head's smooth fluence arrives, so electrons are in equilibrium there.
        float[] outside = coarse.Dose[..coarse.Grid.Count];
        coarse.AddLocally(fromHead, spectrum.CollisionKerma, outside);
        coarse.AddLocally(coarse.Fluence(exposure, beam, beam.ElectronSigmaMm), spectrum.ElectronDose, outside);
        return new(frame, new(fine.Grid, fine.Dose), new(coarse.Grid, coarse.Dose), new(coarse.Grid, outside));

        (float[] All, float[] FromHead) Photons(FanLattice lattice)
        {
            float[] direct = lattice.Fluence(exposure, beam, 0), head = lattice.Fluence(exposure, beam, beam.HeadScatterSigmaMm);
            TensorPrimitives.Multiply(head, (float)beam.HeadScatterShare, head);
            TensorPrimitives.MultiplyAdd(direct, (float)(1 - beam.HeadScatterShare), head, direct);
            return (direct, head);
        }
    }

    /// <summary>One direction's dose in its fan coordinates, without the inverse square.</summary>
    private sealed record FanDose(BeamFrame Frame, Volume Primary, Volume Scatter, Volume Outside)
    {
        public void AddTo(Attenuator matter, ReadOnlySpan<Vec3> pointsMm, Span<float> doses)
        {
            BeamFrame frame = Frame;
            (Vec3 low, Vec3 high) = Primary.Grid.Bounds;
            for (int point = 0; point < pointsMm.Length; point++)
            {
                Vec3 at = matter.ToFan(frame, pointsMm[point]);
                bool isNearField = at.X > low.X && at.X < high.X && at.Y > low.Y && at.Y < high.Y;
                float scale = (float)matter.Scale(at.Z);
                doses[point] += (isNearField ? Primary.Sample(at) + Scatter.Sample(at) : Outside.Sample(at)) / (scale * scale);
            }
        }
    }
}
