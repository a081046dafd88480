using Centile.Delivery;
using Centile.Dose.Photons;

namespace Centile.Planning;

/// <summary>
/// One arc's part of the variables: the MU of each segment in one fraction, then the left and right tip of each pair
/// between the jaws at each control point.
/// </summary>
internal sealed class ArcVariables(Arc arc, ArcClock clock, int first, int fractions)
{
    /// <summary>A segment's MU changed by this share moves the dose about as much as one tip moved by 1 mm.</summary>
    private const double MuSharePerMm = 0.03;

    public Arc Arc => arc;

    public ArcClock Clock => clock;

    /// <summary>Where the next arc's variables start.</summary>
    public int End => Left(arc.Segments + 1, 0);

    public int Mu(int segment) => first + segment;

    public int Left(int controlPoint, int pair) => first + arc.Segments + 2 * (controlPoint * arc.Pairs + pair);

    public int Right(int controlPoint, int pair) => Left(controlPoint, pair) + 1;

    /// <summary>
    /// A box round deliverable variables in which every point is deliverable too, so the solver needs only bounds. Two
    /// tips that limit each other share their slack: opposed tips keep to their sides of their middle, and one tip's
    /// positions at the ends of a segment keep within half its reach of theirs. Each stage centres the box anew.
    /// </summary>
    public void Bound(double[] variables, double[] lower, double[] upper, double[] scale)
    {
        for (int left = Left(0, 0); left < End; left += 2)
        {
            int right = left + 1;
            double middleMm = (variables[left] + variables[right]) / 2;
            lower[left] = arc.LeftRangeMm.Low;
            upper[left] = Math.Min(arc.LeftRangeMm.High, middleMm - arc.GapMm / 2);
            lower[right] = Math.Max(arc.RightRangeMm.Low, middleMm + arc.GapMm / 2);
            upper[right] = arc.RightRangeMm.High;
            scale[left] = 1;
            scale[right] = 1;
        }

        double[] mu = variables[Mu(0)..Mu(arc.Segments)];
        double[] travelsMm = [.. Enumerable.Range(0, arc.Segments).Select(segment => TravelMm(variables, segment))];
        double[] seconds = clock.Allot(mu, travelsMm);
        double muScale = MuSharePerMm * mu.Average();
        for (int segment = 0; segment < arc.Segments; segment++)
        {
            (lower[Mu(segment)], upper[Mu(segment)]) = clock.MuRange(seconds[segment]);
            scale[Mu(segment)] = muScale;
            double halfReachMm = clock.TravelMm(seconds[segment]) / 2;
            for (int from = Left(segment, 0); from < Left(segment + 1, 0); from++)
            {
                int to = from + 2 * arc.Pairs;
                double middleMm = (variables[from] + variables[to]) / 2;
                Tighten(from, middleMm, halfReachMm);
                Tighten(to, middleMm, halfReachMm);
            }
        }

        // Round-off must not leave a variable that is on a limit just outside its box.
        for (int i = first; i < End; i++)
        {
            lower[i] = Math.Min(lower[i], variables[i]);
            upper[i] = Math.Max(upper[i], variables[i]);
        }

        void Tighten(int tip, double middleMm, double halfWidthMm)
        {
            lower[tip] = Math.Max(lower[tip], middleMm - halfWidthMm);
            upper[tip] = Math.Min(upper[tip], middleMm + halfWidthMm);
        }
    }

    public void AddFluence(double[] variables, int segment, Span<float> fluenceMu)
    {
        double courseMu = fractions * variables[Mu(segment)];
        for (int row = 0; row < arc.Layout.Rows; row++)
        {
            (int from, int to) = LeftTips(segment, row);
            Sweep(variables, from, to).AddFluence(arc.Layout, arc.Linac.Beam, row, courseMu, fluenceMu);
        }
    }

    public void AddGradient(double[] variables, int segment, ReadOnlySpan<float> byFluence, double[] gradient)
    {
        double courseMu = fractions * variables[Mu(segment)];
        for (int row = 0; row < arc.Layout.Rows; row++)
        {
            (int from, int to) = LeftTips(segment, row);
            LeafSweep sweep = Sweep(variables, from, to);
            (LeafSweep byTips, double byMu) = sweep.Gradient(arc.Layout, arc.Linac.Beam, row, courseMu, byFluence);
            gradient[Mu(segment)] += fractions * byMu;
            gradient[from] += byTips.LeftFromMm;
            gradient[to] += byTips.LeftToMm;
            gradient[from + 1] += byTips.RightFromMm;
            gradient[to + 1] += byTips.RightToMm;
        }
    }

    /// <summary>Each segment runs as fast as the gantry, the dose rate and the leaves allow.</summary>
    public PhotonBeam ToBeam(double[] variables, string name)
    {
        double[] rounded = [.. variables.Select((value, i) => i >= Left(0, 0) ? Math.Round(value, 2) : value)];
        List<ControlPoint> points = [];
        double cumulativeMu = 0;
        for (int segment = 0; segment < arc.Segments; segment++)
        {
            double mu = variables[Mu(segment)];
            double seconds = clock.NeededSeconds(mu, TravelMm(rounded, segment));
            ControlPoint start = ControlPointAt(rounded, segment, cumulativeMu);
            points.Add(start with { Rotation = arc.Settings.Direction, DoseRateMuPerMin = 60 * mu / seconds });
            cumulativeMu += mu;
        }

        points.Add(ControlPointAt(rounded, arc.Segments, cumulativeMu));
        return new(name, arc.Settings.CouchDegrees, arc.IsocentreMm, arc.Linac.LeafBoundariesMm, points)
        {
            EnergyMv = arc.Linac.EnergyMv,
            FluenceMode = arc.Linac.FluenceMode,
            SourceAxisDistanceMm = arc.Linac.SourceAxisDistanceMm,
        };
    }

    private static LeafSweep Sweep(double[] variables, int from, int to) =>
        new(variables[from], variables[to], variables[from + 1], variables[to + 1]);

    private ControlPoint ControlPointAt(double[] variables, int point, double cumulativeMu)
    {
        // Pairs behind the jaws rest closed in the middle, which is within the span of both banks.
        int allPairs = arc.Linac.LeafBoundariesMm.Length - 1;
        double[] leavesMm = [.. Enumerable.Repeat(arc.MiddleMm, 2 * allPairs)];
        for (int pair = 0; pair < arc.Pairs; pair++)
        {
            leavesMm[arc.FirstPair + pair] = variables[Left(point, pair)];
            leavesMm[allPairs + arc.FirstPair + pair] = variables[Right(point, pair)];
        }

        double gantryDegrees = arc.Settings.GantryDegrees((double)point / arc.Segments);
        return new(cumulativeMu, gantryDegrees, arc.Settings.CollimatorDegrees, arc.Layout.Jaws, leavesMm);
    }

    private double TravelMm(double[] variables, int segment) =>
        Enumerable
            .Range(Left(segment, 0), 2 * arc.Pairs)
            .Max(tip => Math.Abs(variables[tip + 2 * arc.Pairs] - variables[tip]));

    /// <summary>The variables of the left tip over a row, at the two ends of a segment.</summary>
    private (int From, int To) LeftTips(int segment, int row)
    {
        int pair = arc.Layout.PairOfRow[row] - arc.FirstPair;
        return (Left(segment, pair), Left(segment + 1, pair));
    }
}
