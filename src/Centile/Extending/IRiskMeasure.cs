namespace Centile.Extending;

/// <summary>A way of your own to make one number of an objective's values in the courses. Less is better.</summary>
public interface IRiskMeasure
{
    /// <summary>Returns the measure.</summary>
    /// <param name="values">One for each course; all courses are equally likely.</param>
    /// <param name="slopes">Starts at zero, and takes the measure's derivative by each value.</param>
    double Measure(ReadOnlySpan<double> values, Span<double> slopes);
}
