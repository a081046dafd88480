using System.Numerics;
using System.Runtime.Intrinsics;
using Centile.Numerics;

namespace Centile.Tests.Numerics;

public sealed class NumericsTests
{
    [Theory]
    [InlineData(8, 1)]
    [InlineData(40, 2)]
    [InlineData(24, 30)]
    public void ABandedMatrixMultipliesFromBothSidesAsPlainSumsDo(int size, int band)
    {
        const int Height = 7;
        Random random = new(size);
        float[] Filled(int rows, Func<int, int, bool> has) =>
            [.. Enumerable.Range(0, rows * size).Select(i => has(i / size, i % size) ? random.NextSingle() : 0)];
        void AssertProduct(float[] left, float[] right, float[] product) =>
            Assert.All(
                product.Index(),
                entry =>
                {
                    (int row, int column) = Math.DivRem(entry.Index, size);
                    double sum = Enumerable
                        .Range(0, size)
                        .Sum(k => (double)left[row * size + k] * right[k * size + column]);
                    Assert.Equal(sum, entry.Item, 1e-4);
                }
            );
        float[] square = Filled(size, (row, column) => Math.Abs(row - column) <= band && row % 11 != 3);
        float[] flat = Filled(Height, (row, column) => row > 3 && Math.Abs(3 * row - column) <= band);
        (float[] fromLeft, float[] fromRight) = (Filled(Height, (_, _) => true), Filled(Height, (_, _) => true));

        new BandedMatrix(flat, size).MultiplyFromLeft(square, size, fromLeft);
        new BandedMatrix(square, size).MultiplyFromRight(flat, Height, fromRight);

        AssertProduct(flat, square, fromLeft);
        AssertProduct(flat, square, fromRight);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 33)]
    [InlineData(24, 165)]
    public void BothVectorWidthsMultiplyLikeScalars(int rows, int columns)
    {
        const int PanelStride = 40;
        const int ProductStride = 35;
        Random random = new(rows);
        PackedMatrix matrix = new(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            for (int column = row % columns; column < Math.Min(columns, 2 * row + 9); column++)
                matrix[row, column] = random.NextSingle() - 0.5f;
        }

        float[] panel = [.. Enumerable.Range(0, columns * PanelStride).Select(_ => random.NextSingle())];
        float[] wide = new float[matrix.PaddedRows * ProductStride];
        float[] portable = new float[wide.Length];
        matrix.Multiply<WideSimd, Vector512<float>>(panel, PanelStride, wide, ProductStride);
        matrix.Multiply<PortableSimd, Vector<float>>(panel, PanelStride, portable, ProductStride);

        float[] twice = [.. wide];
        matrix.Multiply(panel, PanelStride, twice, ProductStride, adds: true);

        for (int row = 0; row < rows; row++)
        {
            for (int lane = 0; lane < PackedMatrix.PanelWidth; lane++)
            {
                double expected = Enumerable
                    .Range(0, columns)
                    .Sum(column => (double)matrix[row, column] * panel[column * PanelStride + lane]);
                Assert.Equal(expected, wide[row * ProductStride + lane], 1e-5);
                Assert.Equal(expected, portable[row * ProductStride + lane], 1e-5);
                Assert.Equal(2 * expected, twice[row * ProductStride + lane], 2e-5);
            }
        }
    }

    [Theory]
    [InlineData(5)]
    [InlineData(20_001)]
    [InlineData(500_000)]
    public void ALongDotProductOfLikeTermsDoesNotDrift(int count)
    {
        const float DoseGy = 51;
        const float VolumeCc = 0.0137f;

        double sum = LongRows.Dot([.. Enumerable.Repeat(DoseGy, count)], [.. Enumerable.Repeat(VolumeCc, count)]);

        Assert.Equal(1, sum / ((double)DoseGy * VolumeCc * count), 3e-6);
    }

    [Fact]
    public void WeightedSelectionFindsWhatSortingDoes()
    {
        Random random = new(3);
        for (int trial = 0; trial < 200; trial++)
        {
            (float Value, float Weight)[] entries =
            [
                .. Enumerable.Range(0, 1 + trial).Select(_ => ((float)random.Next(30), 1f + random.Next(4))),
            ];
            double mark = random.Next((int)entries.Sum(entry => entry.Weight)) + 0.5;
            float expected = entries
                .Select(entry => entry.Value)
                .Where(value => entries.Where(entry => entry.Value >= value).Sum(entry => entry.Weight) > mark)
                .Max();
            double past =
                (entries.Where(entry => entry.Value >= expected).Sum(entry => entry.Weight) - mark)
                / entries.Where(entry => entry.Value == expected).Sum(entry => entry.Weight);

            (float value, float sharePast) = Quantiles.FromTop(
                [.. entries.Select(entry => entry.Value)],
                [.. entries.Select(entry => entry.Weight)],
                mark
            );

            Assert.Equal(expected, value);
            Assert.Equal(past, sharePast, 1e-5);
        }
    }

    [Fact]
    public void ScrambledSobolPointsFillEveryStratumOnce()
    {
        int Stratum(int index, int dimension, int strata) => (int)(strata * SobolSequence.At(index, dimension, 77));
        IEnumerable<int> indices = Enumerable.Range(0, 256);

        Assert.All(
            Enumerable.Range(0, 4),
            dimension => Assert.Equal(256, indices.DistinctBy(i => Stratum(i, dimension, 256)).Count())
        );
        Assert.All(
            indices.CountBy(i => (Stratum(i, 0, 2), Stratum(i, 1, 2), Stratum(i, 2, 2), Stratum(i, 3, 4))),
            cell => Assert.Equal(8, cell.Value)
        );
    }

    [Theory]
    [InlineData(2, 1, 1)]
    [InlineData(0.5, 0.5, 0.25)]
    public void SolverFindsRosenbrocksMinimumInsideItsBounds(double greatestX, double x, double y)
    {
        double[] variables = [-1.2, 1];

        new BoundedLbfgs([-2, -2], [greatestX, 2], [1, 1]).Minimize(new Rosenbrock(), variables, 200);

        Assert.Equal(x, variables[0], 1e-4);
        Assert.Equal(y, variables[1], 1e-4);
    }

    private sealed class Rosenbrock : IObjective
    {
        private double x,
            y;

        public double Value(double[] variables)
        {
            (x, y) = (variables[0], variables[1]);
            return Math.Pow(1 - x, 2) + 100 * Math.Pow(y - x * x, 2);
        }

        public void Gradient(double[] gradient) =>
            (gradient[0], gradient[1]) = (2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x));
    }
}
