using Centile.Delivery;
using Centile.Dose.Photons;

namespace Centile.Planning.Vmat;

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

    /// <summary>The right tip follows the left.</summary>
    public int Left(int controlPoint, int pair) => first + arc.Segments + 2 * (controlPoint * arc.Pairs + pair);

    /// <summary>
    /// A box round deliverable variables in which every point is deliverable too, so the solver needs only bounds. Two
    /// tips that limit each other share their slack: opposed tips keep to their sides of their middle, and one tip's
    /// positions at the ends of a segment keep within half its reach of theirs. Each stage centres the box anew.
    /// </summary>
    public void Bound(double[] variables, double[] lower, double[] upper, double[] scale)
    {
        for (int left = Left(0, 0); left < End; left += 2)
        {
            double middle = (variables[left] + variables[left + 1]) / 2;
            (lower[left], upper[left]) = (arc.LeftRangeMm.Low, Math.Min(arc.LeftRangeMm.High, middle - arc.GapMm / 2));
            (lower[left + 1], upper[left + 1]) = (
                Math.Max(arc.RightRangeMm.Low, middle + arc.GapMm / 2),
                arc.RightRangeMm.High
            );
            scale[left] = scale[left + 1] = 1;
        }

        double[] mu = variables[Mu(0)..Mu(arc.Segments)];
        double[] seconds = clock.Allot(
            mu,
            [.. Enumerable.Range(0, arc.Segments).Select(segment => TravelMm(variables, segment))]
        );
        for (int segment = 0; segment < arc.Segments; segment++)
        {
            (lower[Mu(segment)], upper[Mu(segment)]) = clock.MuRange(seconds[segment]);
            scale[Mu(segment)] = MuSharePerMm * mu.Average();
            double halfReach = clock.TravelMm(seconds[segment]) / 2;
            for (int from = Left(segment, 0), to = Left(segment + 1, 0); from < Left(segment + 1, 0); from++, to++)
            {
                double middle = (variables[from] + variables[to]) / 2;
                foreach (int tip in (ReadOnlySpan<int>)[from, to])
                    (lower[tip], upper[tip]) = (
                        Math.Max(lower[tip], middle - halfReach),
                        Math.Min(upper[tip], middle + halfReach)
                    );
            }
        }

        // Round-off must not leave a variable that is on a limit just outside its box.
        for (int i = first; i < End; i++)
            (lower[i], upper[i]) = (Math.Min(lower[i], variables[i]), Math.Max(upper[i], variables[i]));
    }

    public void AddFluence(double[] variables, int segment, Span<float> fluenceMu)
    {
        for (int row = 0; row < arc.Layout.Rows; row++)
            Sweep(variables, segment, row, out _, out _)
                .AddFluence(arc.Layout, arc.Linac.Beam, row, fractions * variables[Mu(segment)], fluenceMu);
    }

    public void AddGradient(double[] variables, int segment, ReadOnlySpan<float> byFluence, double[] gradient)
    {
        for (int row = 0; row < arc.Layout.Rows; row++)
        {
            (LeafSweep byTips, double byMu) = Sweep(variables, segment, row, out int from, out int to)
                .Gradient(arc.Layout, arc.Linac.Beam, row, fractions * variables[Mu(segment)], byFluence);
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
        for ((int point, double mu) = (0, 0); point < arc.Segments; mu += variables[Mu(point++)])
        {
            double seconds = clock.NeededSeconds(variables[Mu(point)], TravelMm(rounded, point));
            points.Add(
                State(point, mu) with
                {
                    Rotation = arc.Settings.Direction,
                    DoseRateMuPerMin = 60 * variables[Mu(point)] / seconds,
                }
            );
        }

        points.Add(State(arc.Segments, points[^1].CumulativeMu + variables[Mu(arc.Segments - 1)]));
        return new(name, arc.Settings.CouchDegrees, arc.IsocentreMm, arc.Linac.LeafBoundariesMm, points)
        {
            EnergyMv = arc.Linac.EnergyMv,
            FluenceMode = arc.Linac.FluenceMode,
            SourceAxisDistanceMm = arc.Linac.SourceAxisDistanceMm,
        };

        ControlPoint State(int point, double mu)
        {
            // Pairs behind the jaws rest closed in the middle, which is within the span of both banks.
            int pairs = arc.Linac.LeafBoundariesMm.Length - 1;
            double[] leaves = [.. Enumerable.Repeat(arc.MiddleMm, 2 * pairs)];
            for (int pair = 0; pair < arc.Pairs; pair++)
                (leaves[arc.FirstPair + pair], leaves[pairs + arc.FirstPair + pair]) = (
                    rounded[Left(point, pair)],
                    rounded[Left(point, pair) + 1]
                );
            return new(
                mu,
                arc.Settings.GantryDegrees((double)point / arc.Segments),
                arc.Settings.CollimatorDegrees,
                arc.Layout.Jaws,
                leaves
            );
        }
    }

    private double TravelMm(double[] variables, int segment) =>
        Enumerable
            .Range(Left(segment, 0), 2 * arc.Pairs)
            .Max(tip => Math.Abs(variables[tip + 2 * arc.Pairs] - variables[tip]));

    private LeafSweep Sweep(double[] variables, int segment, int row, out int from, out int to)
    {
        int pair = arc.Layout.PairOfRow[row] - arc.FirstPair;
        (from, to) = (Left(segment, pair), Left(segment + 1, pair));
        return new(variables[from], variables[to], variables[from + 1], variables[to + 1]);
    }
}
