namespace Centile.Dose;

/// <summary>An operator's doses at some of its points, for one that can only compute them all.</summary>
/// <param name="all">Computes every point.</param>
/// <param name="pointCount">How many it has.</param>
/// <param name="scenarioCount">Likewise.</param>
/// <param name="points">Those that are wanted.</param>
internal sealed class GatheredDoses(IDoseOperator all, int pointCount, int scenarioCount, int[] points) : IDoseOperator
{
    private readonly float[] table = new float[pointCount * scenarioCount];

    /// <summary>
    /// Copies some points of each scenario of a table that is laid out as in <see cref="IDoseOperator"/>.
    /// </summary>
    public static void Gather(float[] table, int pointCount, int[] points, float[] gathered)
    {
        for (int scenario = 0; scenario < table.Length / pointCount; scenario++)
        {
            for (int i = 0; i < points.Length; i++)
                gathered[scenario * points.Length + i] = table[scenario * pointCount + points[i]];
        }
    }

    public void Compute(double[] variables, float[] dosesGy)
    {
        all.Compute(variables, table);
        Gather(table, pointCount, points, dosesGy);
    }

    public void AddGradient(float[] doseGradient, double[] gradient)
    {
        Array.Clear(table);
        for (int scenario = 0; scenario < scenarioCount; scenario++)
        {
            for (int i = 0; i < points.Length; i++)
                table[scenario * pointCount + points[i]] += doseGradient[scenario * points.Length + i];
        }

        all.AddGradient(table, gradient);
    }
}
