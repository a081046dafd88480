using System.Numerics.Tensors;
using Centile.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace Centile.Courses;

/// <summary>
/// Interpolation by Gaussian radial basis functions with a constant and a linear term. The weights sum to one,
/// reproduce a linear dose exactly, and can be negative.
/// </summary>
/// <remarks>
/// With the basis φ(Δ) = (exp(−|Δ − Δⱼ|²/2ℓ²), 1, Δ), the weights are K⁻¹φ(Δ), where K holds φ at the nodes. That is
/// linear in φ, so a course sums φ over its fractions and solves once.
/// </remarks>
internal sealed class SmoothShiftRule
{
    /// <summary>ℓ. Narrower Gaussians sag between the nodes, and wider ones make K nearly singular.</summary>
    private const double LengthInSteps = 1.5;

    /// <summary>Added to the diagonal of K, so that rounding cannot make it singular.</summary>
    private const double Ridge = 1e-8;

    private readonly ShiftLattice lattice;
    private readonly double[][] inverseRows;

    public SmoothShiftRule(ShiftLattice lattice)
    {
        this.lattice = lattice;
        int nodes = lattice.Nodes.Length,
            size = nodes + 1 + lattice.Axes.Length;
        Matrix<double> system = Matrix<double>.Build.Dense(size, size);
        for (int node = 0; node < nodes; node++)
        {
            double[] basis = new double[size];
            AddBasis(lattice.Nodes[node], basis);
            basis[node] += Ridge;
            system.SetRow(node, basis);
            system.SetColumn(node, basis);
        }

        inverseRows = system.Inverse().ToRowArrays()[..nodes];
    }

    /// <summary>Writes the mean of the weights of the given shifts.</summary>
    public void MeanWeights(Vec3[] shiftsMm, Span<double> weights)
    {
        Span<double> basis = stackalloc double[inverseRows[0].Length];
        foreach (Vec3 shift in shiftsMm)
        {
            // Far outside the nodes only the linear term is left, which is no dose; such a shift stops at the ball.
            Vec3 steps = lattice.ToSteps(shift);
            AddBasis(steps / Math.Max(1, steps.Length / lattice.Divisions), basis);
        }

        for (int node = 0; node < inverseRows.Length; node++)
            weights[node] = TensorPrimitives.Dot<double>(inverseRows[node], basis) / shiftsMm.Length;
    }

    private void AddBasis(Vec3 steps, Span<double> basis)
    {
        // A Gaussian is a product over the axes, so a few exponentials serve all nodes.
        int reach = lattice.Divisions,
            side = 2 * reach + 1;
        Span<double> factors = stackalloc double[3 * side];
        for (int i = 0; i < factors.Length; i++)
        {
            double distance = (steps[i / side] - (i % side - reach)) / LengthInSteps;
            factors[i] = Math.Exp(-0.5 * distance * distance);
        }

        Vec3[] nodes = lattice.Nodes;
        for (int i = 0; i < nodes.Length; i++)
            basis[i] +=
                factors[(int)nodes[i].X + reach]
                * factors[side + (int)nodes[i].Y + reach]
                * factors[2 * side + (int)nodes[i].Z + reach];
        basis[nodes.Length] += 1;
        for (int i = 0; i < lattice.Axes.Length; i++)
            basis[nodes.Length + 1 + i] += steps[lattice.Axes[i]];
    }
}
