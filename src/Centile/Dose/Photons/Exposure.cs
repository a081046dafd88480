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
    private const double WidestStepDegrees = 4;

    private const double LongestJawStepMm = 2;

    /// <summary>Static and IMRT fields give one exposure each, and an arc one for the middle of each step.</summary>
    public static List<Exposure> Of(PhotonPlan plan, Linac linac)
    {
        List<Exposure> exposures = [];
        foreach (PhotonBeam beam in plan.Beams)
        {
            linac.RequireBeamQuality(beam);
            linac.RequireReach(beam);
            Jaws widest = WidestJaws(beam, linac.HalfFieldMm);
            if (widest.X2Mm <= widest.X1Mm || widest.Y2Mm <= widest.Y1Mm)
                continue;

            FluenceLayout layout = new(widest, beam.LeafBoundariesMm, linac.Beam);
            foreach ((ControlPoint from, ControlPoint to) in Steps(beam))
            {
                BeamFrame frame = FrameBetween(from, to, beam, plan.Position);
                if (exposures.Count == 0 || exposures[^1].Frame != frame || exposures[^1].Layout != layout)
                    exposures.Add(new(frame, layout, new float[layout.Count]));
                exposures[^1].Add(from, to, beam.LeafPairs, linac.Beam, plan.Fractions);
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

    private static Jaws WidestJaws(PhotonBeam beam, double halfFieldMm) =>
        new(
            Math.Max(-halfFieldMm, beam.ControlPoints.Min(point => point.Jaws.X1Mm)),
            Math.Min(halfFieldMm, beam.ControlPoints.Max(point => point.Jaws.X2Mm)),
            Math.Max(-halfFieldMm, beam.ControlPoints.Min(point => point.Jaws.Y1Mm)),
            Math.Min(halfFieldMm, beam.ControlPoints.Max(point => point.Jaws.Y2Mm))
        );

    /// <summary>
    /// The stretches with the beam on, cut so short that only the leaves need to be followed within one.
    /// </summary>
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
            double steps = turn > 0 ? turn / WidestStepDegrees : from.Jaws.TravelMm(to.Jaws) / LongestJawStepMm;
            int count = Math.Max(1, (int)Math.Ceiling(steps - 1e-6));
            for (int step = 0; step < count; step++)
                yield return (Between(beam, index, (double)step / count), Between(beam, index, (step + 1.0) / count));
        }
    }

    /// <summary>The machine's state after a share of the way from a control point to the next.</summary>
    private static ControlPoint Between(PhotonBeam beam, int index, double share)
    {
        ControlPoint from = beam.ControlPoints[index];
        ControlPoint to = beam.ControlPoints[index + 1];
        return new(
            double.Lerp(from.CumulativeMu, to.CumulativeMu, share),
            from.GantryDegrees + share * beam.GantryTravelDegrees(index),
            from.CollimatorDegrees + share * beam.CollimatorTravelDegrees(index),
            from.Jaws.Towards(to.Jaws, share),
            [.. from.LeavesMm.Zip(to.LeavesMm, (start, end) => double.Lerp(start, end, share))]
        );
    }

    /// <summary>The share of a cell that lies between two jaws.</summary>
    private static float Uncovered(double[] edgesMm, int cell, double lowMm, double highMm)
    {
        double openMm = Math.Min(edgesMm[cell + 1], highMm) - Math.Max(edgesMm[cell], lowMm);
        return (float)(Math.Max(0, openMm) / (edgesMm[cell + 1] - edgesMm[cell]));
    }

    private static LeafSweep SweepOf(ControlPoint from, ControlPoint to, int left, int right) =>
        new(from.LeavesMm[left], to.LeavesMm[left], from.LeavesMm[right], to.LeavesMm[right]);

    private void Add(ControlPoint from, ControlPoint to, int pairs, PhotonBeamData beam, int fractions)
    {
        double mu = fractions * (to.CumulativeMu - from.CumulativeMu);
        LeafSweep wideOpen = new(Layout.Jaws.X1Mm, Layout.Jaws.X1Mm, Layout.Jaws.X2Mm, Layout.Jaws.X2Mm);
        Jaws jaws = from.Jaws.Towards(to.Jaws, 0.5);
        float[] step = new float[Layout.Count];
        for (int row = 0; row < Layout.Rows; row++)
        {
            // Past its last leaf an MLC is shielded.
            int pair = Layout.PairOfRow[row];
            if (pairs > 0 && pair < 0)
                continue;
            LeafSweep sweep = pairs == 0 ? wideOpen : SweepOf(from, to, left: pair, right: pairs + pair);
            sweep.AddFluence(Layout, beam, row, mu * Uncovered(Layout.RowEdgesMm, row, jaws.Y1Mm, jaws.Y2Mm), step);
            for (int column = 0, pixel = row * Layout.Columns; column < Layout.Columns; column++, pixel++)
                FluenceMu[pixel] += step[pixel] * Uncovered(Layout.ColumnEdgesMm, column, jaws.X1Mm, jaws.X2Mm);
        }
    }
}
