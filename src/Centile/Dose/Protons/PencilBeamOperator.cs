using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Geometry;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Dose.Protons;

/// <summary>The pencil beam doses at fixed points under a grid of errors, and their transpose.</summary>
internal sealed class PencilBeamOperator : IDoseOperator
{
    private const int ChunkPoints = 256;

    // Points go in and out in tiles, since one point's scenarios lie a whole row apart.
    private const int TilePoints = 16;

    private readonly PencilBeamModel model;
    private readonly Workers workers;
    private readonly int pointCount, scenarioCount;
    private readonly FieldPoint[][][] seenByChunk;
    private readonly (TableReader[] Readers, Vector128<float>[] Sums, float[] Slopes)[] scratches;

    public PencilBeamOperator(PencilBeamModel model, Vec3[] pointsMm, ScenarioGrid scenarios, Workers workers)
    {
        (this.model, this.workers, pointCount, scenarioCount) = (model, workers, pointsMm.Length, scenarios.Count);
        seenByChunk = new FieldPoint[(pointCount + ChunkPoints - 1) / ChunkPoints][][];
        double greatestRangeError = scenarios.RangeErrors.Max();
        workers.For(seenByChunk.Length, chunk => seenByChunk[chunk] = [.. model.Fields.Select(field => See(field, chunk))]);
        scratches = workers.Scratch(() => (
            model.Fields.Select(field => new TableReader(field, scenarios)).ToArray(), new Vector128<float>[TilePoints * scenarioCount], new float[TilePoints * scenarioCount]));

        FieldPoint[] See(ProtonField field, int chunk)
        {
            List<FieldPoint> seen = [];
            for (int i = chunk * ChunkPoints; i < Math.Min(pointCount, (chunk + 1) * ChunkPoints); i++)
            {
                if (field.See(i, pointsMm[i], greatestRangeError) is { } point)
                    seen.Add(point);
            }

            return [.. seen];
        }
    }

    public void Compute(double[] variables, float[] dosesGy)
    {
        model.Build(variables);
        workers.For(seenByChunk.Length, (chunk, worker) => ComputeChunk(chunk, worker, dosesGy));
    }

    public void AddGradient(float[] doseGradient, double[] gradient)
    {
        // Each field has a table of its own to add to, so the order of the sums does not depend on the threads.
        AlignedFloats[] tables = [.. model.Fields.Select(field => model.TableGradient(field, 0))];
        int[] largestFirst = [.. Enumerable.Range(0, tables.Length).OrderByDescending(field => seenByChunk.Sum(chunk => chunk[field].Length))];
        workers.For(tables.Length, (task, worker) => Scatter(largestFirst[task], worker, doseGradient, tables[largestFirst[task]].Span));
        foreach ((ProtonField field, AlignedFloats table) in model.Fields.Zip(tables))
            field.AddGradient(table, gradient, workers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeChunk(int chunk, int worker, float[] dosesGy)
    {
        (TableReader[] readers, Vector128<float>[] sums, _) = scratches[worker];
        Span<int> next = stackalloc int[readers.Length];
        for (int first = chunk * ChunkPoints; first < Math.Min(pointCount, (chunk + 1) * ChunkPoints); first += TilePoints)
        {
            int count = Math.Min(TilePoints, pointCount - first);
            Array.Clear(sums);
            for (int field = 0; field < readers.Length; field++)
            {
                FieldPoint[] seen = seenByChunk[chunk][field];
                ReadOnlySpan<float> table = model.Fields[field].Table.Span;
                for (ref int i = ref next[field]; i < seen.Length && seen[i].Index < first + count; i++)
                    readers[field].Read(seen[i], table, sums.AsSpan((seen[i].Index - first) * scenarioCount, scenarioCount));
            }

            for (int scenario = 0; scenario < scenarioCount; scenario++)
            {
                Span<float> row = dosesGy.AsSpan(scenario * pointCount + first, count);
                for (int point = 0; point < row.Length; point++)
                    row[point] = Vector128.Sum(sums[point * scenarioCount + scenario]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(int field, int worker, float[] doseGradient, Span<float> table)
    {
        (TableReader[] readers, _, float[] tile) = scratches[worker];
        Span<float> slopes = tile.AsSpan(0, scenarioCount);
        table.Clear();
        foreach (FieldPoint[][] chunk in seenByChunk)
        {
            foreach (ref readonly FieldPoint point in chunk[field].AsSpan())
            {
                for (int scenario = 0; scenario < slopes.Length; scenario++)
                    slopes[scenario] = doseGradient[scenario * pointCount + point.Index];
                if (TensorPrimitives.MaxMagnitude<float>(slopes) != 0)
                    readers[field].Scatter(point, slopes, table);
            }
        }
    }
}
