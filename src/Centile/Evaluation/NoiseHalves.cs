using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Dose;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>A goal's value in one course of a Monte Carlo dose: from all its protons, and from either half.</summary>
internal readonly record struct NoiseHalves(double All, double First, double Second)
{
    /// <summary>How far noise has moved the value, at most. Positive is upward.</summary>
    /// <remarks>
    /// Each half of the protons has √2 times the noise of all. A maximum is convex in the strength of the noise, so the
    /// step from none to the real noise is at most 1/(√2 − 1) times that from there to a half's; a minimum likewise.
    /// </remarks>
    public double Bias => ((First + Second) / 2 - All) / (Math.Sqrt(2) - 1);

    /// <summary>One draw of the chance error that <see cref="All"/> has.</summary>
    public double Scatter => (First - Second) / 2;

    /// <summary>For each of some goals on one structure, its values in each course.</summary>
    public static NoiseHalves[][] Read(
        IPlanDose plan,
        SampleSet samples,
        IReadOnlyList<StructureGoal> goals,
        CourseWeights courses,
        Workers workers
    )
    {
        SampleSet own = samples.Where(structure => structure == goals[0].Structure);
        float[] dosesGy = plan.AtPoints(own.PointsMm, courses.Scenarios);
        float[] noiseGy = new float[dosesGy.Length];
        foreach ((ISampledDose part, double factor) in plan.SampledParts)
        {
            float[] ofPartGy = part.NoiseAtPoints(own.PointsMm, courses.Scenarios);
            TensorPrimitives.MultiplyAdd(ofPartGy, (float)factor, noiseGy, noiseGy);
        }

        // The halves are the dose plus and minus the noise. The table is large, so it is changed in place.
        double[][] ValuesAfterAdding(float timesNoise)
        {
            TensorPrimitives.MultiplyAdd(noiseGy, timesNoise, dosesGy, dosesGy);
            return new ScenarioDoseTable(own, courses.Scenarios, dosesGy, workers).Values(goals, courses);
        }

        double[][] all = ValuesAfterAdding(0);
        double[][] first = ValuesAfterAdding(1);
        double[][] second = ValuesAfterAdding(-2);
        NoiseHalves[] OfGoal(int goal) =>
            [.. all[goal].Select((value, course) => new NoiseHalves(value, first[goal][course], second[goal][course]))];
        return [.. Enumerable.Range(0, goals.Count).Select(OfGoal)];
    }
}
