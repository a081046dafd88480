using System.Numerics.Tensors;

namespace Centile.Numerics;

/// <summary>A function whose gradient costs extra, so that a line search can do without it.</summary>
internal interface IObjective
{
    double Value(double[] variables);

    /// <summary>Writes the gradient at the variables of the last <see cref="Value"/>.</summary>
    void Gradient(double[] gradient);
}

/// <summary>
/// Limited-memory BFGS inside bounds, by two-metric projection (Bertsekas 1982): variables that the gradient holds at
/// a bound stay there, the others take the quasi-Newton step, and the line search follows the projected path.
/// The curvature pairs outlive a call, since a round of the method of multipliers changes the curvature little.
/// </summary>
/// <param name="lower">Least values.</param>
/// <param name="upper">Greatest values.</param>
/// <param name="scale">
/// A step in each variable that matters about equally; its square is the first inverse Hessian.
/// </param>
internal sealed class BoundedLbfgs(double[] lower, double[] upper, double[] scale)
{
    private const int Memory = 24;
    private const int Backtracks = 12;
    private const double SufficientDecrease = 1e-4;

    private readonly List<(double[] Step, double[] Change)> pairs = [];
    private readonly double[] isFree = new double[scale.Length];
    private readonly double[] metric = new double[scale.Length];
    private readonly double[] scratch = new double[scale.Length];
    private readonly double[] direction = new double[scale.Length];

    /// <summary>All that one call hands on to the next.</summary>
    public double[] Curvature
    {
        get
        {
            double[] all = new double[2 * pairs.Count * scale.Length];
            foreach ((int i, double[] half) in pairs.SelectMany(pair => (double[][])[pair.Step, pair.Change]).Index())
                half.CopyTo(all, i * scale.Length);
            return all;
        }
        set
        {
            pairs.Clear();
            pairs.AddRange(value.Chunk(scale.Length).Chunk(2).Select(halves => (halves[0], halves[1])));
        }
    }

    /// <summary>
    /// Improves <paramref name="variables"/> in place. The objective was last evaluated at the result.
    /// </summary>
    /// <param name="objective">What to minimise.</param>
    /// <param name="variables">The start, inside the bounds.</param>
    /// <param name="iterations">The most steps to take.</param>
    /// <param name="isDone">Sees the value after each step, and may end the run.</param>
    public (double Value, int Iterations) Minimize(
        IObjective objective,
        double[] variables,
        int iterations,
        Func<double, bool>? isDone = null
    )
    {
        double[] gradient = new double[variables.Length],
            trial = new double[variables.Length];
        double value = objective.Value(variables);
        objective.Gradient(gradient);
        int taken = 0;
        while (taken < iterations)
        {
            if (Search(objective, variables, value, gradient, trial) is not { } lowered)
            {
                objective.Value(variables);
                if (pairs.Count == 0)
                    break;
                pairs.Clear();
                continue;
            }

            (double[] step, double[] change) = NextPair();
            objective.Gradient(scratch);
            TensorPrimitives.Subtract(trial, variables, step);
            TensorPrimitives.Subtract(scratch, gradient, change);
            trial.CopyTo(variables, 0);
            scratch.CopyTo(gradient, 0);
            value = lowered;
            taken++;
            if (isDone?.Invoke(value) == true)
                break;
        }

        return (value, taken);
    }

    private (double[] Step, double[] Change) NextPair()
    {
        (double[], double[]) pair =
            pairs.Count < Memory ? (new double[scale.Length], new double[scale.Length]) : pairs[0];
        if (pairs.Count == Memory)
            pairs.RemoveAt(0);
        pairs.Add(pair);
        return pair;
    }

    /// <summary>
    /// The lower value at <paramref name="trial"/>, or null when no step along the direction gives one.
    /// </summary>
    private double? Search(IObjective objective, double[] variables, double value, double[] gradient, double[] trial)
    {
        double length = FindDirection(variables, gradient) ? 1 : FirstLength(value, gradient);
        for (int attempt = 0; attempt < Backtracks && length > 0; attempt++)
        {
            double predicted = 0;
            for (int i = 0; i < trial.Length; i++)
            {
                trial[i] = Math.Clamp(variables[i] - length * direction[i], lower[i], upper[i]);
                predicted += gradient[i] * (trial[i] - variables[i]);
            }

            if (!(predicted < 0))
            {
                length *= 0.25;
                continue;
            }

            double change = objective.Value(trial) - value;
            if (change <= SufficientDecrease * predicted)
                return value + change;

            // The minimum of the parabola through both values and the slope.
            length *= double.IsFinite(change) ? Math.Clamp(0.5 * predicted / (predicted - change), 0.1, 0.5) : 0.1;
        }

        return null;
    }

    /// <summary>With no curvature known: the step that a parabola with its minimum a fifth lower would need.</summary>
    private double FirstLength(double value, double[] gradient)
    {
        double slope = TensorPrimitives.Dot<double>(gradient, direction);
        return slope > 0 ? 0.4 * Math.Max(Math.Abs(value), 1e-12) / slope : 0;
    }

    /// <summary>
    /// The two-loop recursion (Nocedal 1980) on the free variables. False when it had no pair to use.
    /// </summary>
    private bool FindDirection(double[] variables, double[] gradient)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            isFree[i] =
                (variables[i] <= lower[i] && gradient[i] >= 0) || (variables[i] >= upper[i] && gradient[i] <= 0)
                    ? 0
                    : 1;
            metric[i] = isFree[i] * scale[i] * scale[i];
            direction[i] = isFree[i] * gradient[i];
        }

        Span<double> curvatures = stackalloc double[Memory],
            shares = stackalloc double[Memory];
        double stretch = 0;
        for (int k = pairs.Count - 1; k >= 0; k--)
        {
            (double[] step, double[] change) = pairs[k];
            TensorPrimitives.Multiply(change, isFree, scratch);
            curvatures[k] = TensorPrimitives.Dot<double>(step, scratch);
            if (!(curvatures[k] > 1e-10 * TensorPrimitives.Norm<double>(step) * TensorPrimitives.Norm<double>(scratch)))
            {
                curvatures[k] = 0;
                continue;
            }

            shares[k] = TensorPrimitives.Dot<double>(step, direction) / curvatures[k];
            TensorPrimitives.MultiplyAdd(scratch, -shares[k], direction, direction);
            if (stretch == 0)
            {
                TensorPrimitives.Multiply(scratch, metric, scratch);
                stretch = curvatures[k] / TensorPrimitives.Dot<double>(scratch, change);
            }
        }

        TensorPrimitives.Multiply(direction, metric, direction);
        if (stretch == 0)
            return false;
        TensorPrimitives.Multiply(direction, stretch, direction);
        for (int k = 0; k < pairs.Count; k++)
        {
            if (curvatures[k] == 0)
                continue;
            (double[] step, double[] change) = pairs[k];
            TensorPrimitives.Multiply(step, isFree, scratch);
            TensorPrimitives.MultiplyAdd(
                scratch,
                shares[k] - TensorPrimitives.Dot<double>(change, direction) / curvatures[k],
                direction,
                direction
            );
        }

        return true;
    }
}
