using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// All the fluence that comes from one direction, in MU of open field on the axis, over the whole course.
/// </summary>
internal sealed record Exposure(BeamFrame Frame, FluenceLayout Layout, float[] FluenceMu)
{
    /// <summary>The longest turn of the gantry or collimator that one direction stands for.</summary>
    public const double WidestStepDegrees = 4;

    /// <summary>Static and IMRT fields give one exposure each, and an arc one for the middle of each step.</summary>
    public static List<Exposure> Of(PhotonPlan plan, Linac linac)
    {
        List<Exposure> exposures = [];
        foreach (PhotonBeam beam in plan.Beams)
        {
            if (FieldFluence.Of(beam, linac) is not { } field)
                continue;

            FluenceLayout layout = field.Layout;
            foreach ((ControlPoint from, ControlPoint to) in Steps(beam))
            {
                BeamFrame frame = FrameBetween(from, to, beam, plan.Position);
                if (exposures.Count == 0 || exposures[^1].Frame != frame || exposures[^1].Layout != layout)
                    exposures.Add(new(frame, layout, new float[layout.Count]));
                field.Add(from, to, plan.Fractions, exposures[^1].FluenceMu);
            }
        }

        return exposures;
    }

    /// <summary>
    /// Sums each run of one beam's exposures within a sector into its middle one. An arc's dozen sectors cross the same
    /// tissues as its exposures do, for a tenth of the work.
    /// </summary>
    /// <param name="exposures">In their order of delivery.</param>
    /// <param name="degrees">The widest sector.</param>
    /// <param name="firstLength">The most exposures in each beam's first sector; zero for as many as fit.</param>
    public static List<Exposure> InSectors(IReadOnlyList<Exposure> exposures, double degrees = 30, int firstLength = 0)
    {
        bool AreNear(Exposure one, Exposure other) =>
            one.Layout == other.Layout
            && Math.Min(one.Frame.Direction.Dot(other.Frame.Direction), one.Frame.AxisX.Dot(other.Frame.AxisX))
                > double.CosPi(degrees / 180);

        List<Exposure> gathered = [];
        for (int first = 0, end; first < exposures.Count; first = end)
        {
            float[] fluenceMu = [.. exposures[first].FluenceMu];
            bool isShort = firstLength > 0 && (first == 0 || exposures[first - 1].Layout != exposures[first].Layout);
            int limit = isShort ? Math.Min(exposures.Count, first + firstLength) : exposures.Count;
            for (end = first + 1; end < limit && AreNear(exposures[first], exposures[end]); end++)
                TensorPrimitives.Add(fluenceMu, exposures[end].FluenceMu, fluenceMu);
            gathered.Add(exposures[(first + end) / 2] with { FluenceMu = fluenceMu });
        }

        return gathered;
    }

    /// <summary>The change in fluence from another exposure of the same direction.</summary>
    public Exposure Less(Exposure other)
    {
        float[] changeMu = new float[FluenceMu.Length];
        TensorPrimitives.Subtract(FluenceMu, other.FluenceMu, changeMu);
        return this with { FluenceMu = changeMu };
    }

    /// <summary>The beam as a patient who has moved sees it.</summary>
    public BeamFrame FrameAfter(Vec3 shiftMm) => Frame with { IsocentreMm = Frame.IsocentreMm - shiftMm };

    private static BeamFrame FrameBetween(
        ControlPoint from,
        ControlPoint to,
        PhotonBeam beam,
        PatientPosition position
    ) =>
        BeamFrame.FromDegrees(
            beam.IsocentreMm,
            position,
            from.GantryDegrees + from.GantryTravelDegrees(to) / 2,
            beam.CouchDegrees,
            from.CollimatorDegrees + from.CollimatorTravelDegrees(to) / 2
        );

    /// <summary>The stretches with the beam on, cut so short that each comes from one direction.</summary>
    private static IEnumerable<(ControlPoint From, ControlPoint To)> Steps(PhotonBeam beam)
    {
        for (int index = 0; index + 1 < beam.ControlPoints.Count; index++)
        {
            ControlPoint from = beam.ControlPoints[index];
            ControlPoint to = beam.ControlPoints[index + 1];
            if (to.CumulativeMu <= from.CumulativeMu)
                continue;
            double turn = Math.Max(
                Math.Abs(beam.GantryTravelDegrees(index)),
                Math.Abs(beam.CollimatorTravelDegrees(index))
            );
            int count = Math.Max(1, (int)Math.Ceiling(turn / WidestStepDegrees - 1e-6));
            for (int step = 0; step < count; step++)
                yield return (Between(beam, index, (double)step / count), Between(beam, index, (step + 1.0) / count));
        }
    }

    /// <summary>The machine's state after a share of the way from a control point to the next.</summary>
    private static ControlPoint Between(PhotonBeam beam, int index, double share)
    {
        ControlPoint from = beam.ControlPoints[index];
        return from.Towards(beam.ControlPoints[index + 1], share) with
        {
            GantryDegrees = from.GantryDegrees + share * beam.GantryTravelDegrees(index),
            CollimatorDegrees = from.CollimatorDegrees + share * beam.CollimatorTravelDegrees(index),
            Rotation = GantryRotation.None,
            CollimatorRotation = GantryRotation.None,
        };
    }
}
