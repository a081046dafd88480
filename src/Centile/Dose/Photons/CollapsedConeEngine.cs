using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.Photons;

/// <summary>
/// The accurate engine: collapsed cone superposition. Electrons are followed on a fine lattice round the field, and
/// scattered photons, whose dose is smooth, on a coarse one across the patient.
/// </summary>
internal sealed class CollapsedConeEngine(Linac linac, Attenuator patient, Workers workers)
    : PhotonEngine(linac, patient, workers)
{
    public const double FinePitchMm = 2;

    private const double CoarsePitchMm = 6;

    /// <summary>Further than electrons get sideways in lung at 6 MV. It grows with their range.</summary>
    private const double FineMarginMm = 24;

    private const double CoarseMarginMm = 250;

    /// <summary>Bounds the memory: each direction in hand has its own lattices, of up to 100 MB.</summary>
    private const int MostDirectionsAtOnce = 32;

    private const int GroupsPerTask = 1024;

    private readonly ConcurrentDictionary<PhotonBeamData, PhotonSpectrum> spectra = [];

    protected override float[] Uncalibrated(
        Attenuator matter,
        IReadOnlyList<Exposure> exposures,
        Vec3[] pointsMm,
        Vec3[] shiftsMm
    )
    {
        double Cost(Exposure exposure) => PhotonEffort.ConeCost(exposure.Layout.Jaws, pointsMm.Length);
        using WorkSpan work = Workers.Start(WorkKind.Cones, shiftsMm.Length * exposures.Sum(Cost));

        // The last call's lattices are as large as a table of some hundred doses at each point.
        LargeTables.Collect(100.0 * pointsMm.Length);
        PointLanes[] groups = PointLanes.Of(pointsMm);
        float[] doses = new float[checked(shiftsMm.Length * pointsMm.Length)];
        float[] sums = new float[groups.Length * PointLanes.Count];
        int atOnce = Math.Min(Workers.Count, MostDirectionsAtOnce);
        (FanLattice Fine, FanLattice Coarse)[] lattices =
        [
            .. Enumerable.Range(0, atOnce).Select(_ => (new FanLattice(FinePitchMm), new FanLattice(CoarsePitchMm))),
        ];
        foreach ((int shift, Vec3 shiftMm) in shiftsMm.Index())
        {
            Array.Clear(sums);
            foreach (Exposure[] batch in exposures.Chunk(atOnce))
            {
                FanDose[] fans = new FanDose[batch.Length];
                Workers.For(batch.Length, i =>
                    fans[i] = Superpose(matter, batch[i], shiftMm, lattices[i].Fine, lattices[i].Coarse)
                );
                Workers.For((groups.Length + GroupsPerTask - 1) / GroupsPerTask, task =>
                {
                    int first = task * GroupsPerTask;
                    int count = Math.Min(GroupsPerTask, groups.Length - first);
                    foreach (FanDose fan in fans)
                        fan.AddTo(matter, groups.AsSpan(first, count), sums.AsSpan(first * PointLanes.Count));
                });
                work.Count(batch.Sum(Cost));
            }

            Array.Copy(sums, 0, doses, shift * pointsMm.Length, pointsMm.Length);
        }

        return doses;
    }

    private FanDose Superpose(Attenuator matter, Exposure exposure, Vec3 shiftMm, FanLattice fine, FanLattice coarse)
    {
        PhotonBeamData beam = exposure.Layout.Beam;
        PhotonSpectrum spectrum = spectra.GetOrAdd(beam, each => new(each));
        double fineMarginMm = FineMarginMm * Math.Max(1, spectrum.Kernel.SidewaysMm / PointKernel.SixMv.SidewaysMm);
        BeamFrame frame = exposure.FrameAfter(shiftMm);

        fine.Trace(matter, frame, exposure.Layout, fineMarginMm);
        fine.Spread(spectrum.Kernel.Primary, Photons(fine).All, spectrum.CollisionKerma);
        fine.AddLocally(fine.Fluence(exposure, beam, beam.ElectronSigmaMm), spectrum.ElectronDose, fine.Dose);

        coarse.Trace(matter, frame, exposure.Layout, CoarseMarginMm);
        (float[] all, float[] fromHead) = Photons(coarse);
        coarse.Spread(spectrum.Kernel.Scatter, all, spectrum.ScatterTerma);

        // Beyond the fine lattice only the head's smooth fluence arrives, so electrons are in equilibrium there.
        float[] outside = coarse.CopyOfDose();
        coarse.AddLocally(fromHead, spectrum.CollisionKerma, outside);
        coarse.AddLocally(coarse.Fluence(exposure, beam, beam.ElectronSigmaMm), spectrum.ElectronDose, outside);
        return new(
            frame,
            Primary: new(fine.Grid, fine.Dose),
            Scatter: new(coarse.Grid, coarse.Dose),
            Outside: new(coarse.Grid, outside)
        );

        (float[] All, float[] FromHead) Photons(FanLattice lattice)
        {
            float[] direct = lattice.Fluence(exposure, beam, sigmaMm: 0);
            float[] head = lattice.Fluence(exposure, beam, beam.HeadScatterSigmaMm);
            TensorPrimitives.Multiply(head, (float)beam.HeadScatterShare, head);
            TensorPrimitives.MultiplyAdd(direct, (float)(1 - beam.HeadScatterShare), head, direct);
            return (direct, head);
        }
    }

    /// <summary>One direction's dose in its fan coordinates, without the inverse square.</summary>
    private sealed record FanDose(BeamFrame Frame, LaneSampler Primary, LaneSampler Scatter, LaneSampler Outside)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void AddTo(Attenuator matter, ReadOnlySpan<PointLanes> pointsMm, Span<float> doses)
        {
            BeamFrame frame = Frame;
            for (int group = 0; group < pointsMm.Length; group++)
            {
                PointLanes beam = pointsMm[group].ToBeam(frame);
                Vector256<float> shrink = Vector256<float>.One / matter.Scale(beam.Z);
                PointLanes fan = new(beam.X * shrink, beam.Y * shrink, beam.Z);
                Vector256<float> isNearField = Primary.HoldsColumn(fan);
                Vector256<float> dose = Vector256<float>.Zero;
                if (isNearField.AsInt32() != Vector256<int>.Zero)
                    dose = Primary.Sample(fan) + Scatter.Sample(fan);
                if (isNearField.AsInt32() != Vector256<int>.AllBitsSet)
                    dose = Vector256.ConditionalSelect(isNearField, dose, Outside.Sample(fan));
                Span<float> target = doses[(group * PointLanes.Count)..];
                (Vector256.Create<float>(target) + dose * shrink * shrink).CopyTo(target);
            }
        }
    }
}
