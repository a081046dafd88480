using Centile.Anatomy;
using Centile.Numerics;

namespace Centile.Courses;

/// <summary>Draws which image each fraction of a course has, or where in the breath its beams start.</summary>
/// <param name="FromFractions">For the planning image and each repeat; 0 where it is there from the start.</param>
/// <param name="RepeatsAre">How one is drawn among those that came last.</param>
/// <param name="BreathStarts">How many ways the beams can start; 0 without interplay.</param>
internal sealed record AnatomyDraw(int[] FromFractions, RepeatDraw RepeatsAre, int BreathStarts)
{
    public const string Interplay = "interplay";

    private const double GoldenRatio = 1.618033988749895;

    /// <summary>Whether it takes other random numbers, which shows how much they matter.</summary>
    public bool IsRedrawn { get; init; }

    /// <summary>Whether two courses can differ by it.</summary>
    public bool HasSpread =>
        BreathStarts > 0
        || Repeats.GroupBy(repeat => Math.Max(FromFractions[repeat], 1)).Any(alike => alike.Count() > 1);

    /// <summary>Those that some fraction can have, with 0 for the planning image.</summary>
    public int[] Repeats =>
        [
            .. Enumerable
                .Range(0, FromFractions.Length)
                .Where(repeat => FromFractions[repeat] > 0 || !FromFractions.Contains(1)),
        ];

    public string Name => BreathStarts > 0 ? Interplay : "anatomy";

    /// <summary>The same course with each fraction's anatomy.</summary>
    /// <param name="course">On the planning image.</param>
    /// <param name="stream">The course's own.</param>
    /// <param name="evenIndex">The course's index if courses are to be evenly spread; otherwise null.</param>
    public SimulatedCourse Apply(SimulatedCourse course, RandomStream stream, int? evenIndex)
    {
        // The golden ratio spreads the images evenly, and shares no period with the Sobol points of the setup.
        double ofCourse = evenIndex is { } index ? (index + 0.5) * GoldenRatio % 1 : stream.NextUniform();
        Scenario[] fractions = [.. course.Fractions];
        int[] possible = [];
        for (int fraction = 0; fraction < fractions.Length; fraction++)
        {
            if (fraction == 0 || FromFractions.Contains(fraction + 1))
                possible = Possible(fraction + 1);
            double share = RepeatsAre == RepeatDraw.Systematic ? ofCourse : stream.NextUniform();
            fractions[fraction] = fractions[fraction] with
            {
                Repeat = possible[(int)(share * possible.Length)],
                BreathStart = BreathStarts > 0 ? 1 + (int)(stream.NextUniform() * BreathStarts) : 0,
            };
        }

        int usual = fractions.CountBy(fraction => fraction.Repeat).MaxBy(count => count.Value).Key;
        return course with { Fractions = fractions, Mean = course.Mean with { Repeat = usual } };
    }

    private int[] Possible(int fraction)
    {
        int latest = FromFractions.Where(from => from <= fraction).Max();
        return [.. Enumerable.Range(0, FromFractions.Length).Where(repeat => FromFractions[repeat] == latest)];
    }
}
