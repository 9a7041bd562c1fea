// The unit cell of a square array of cylinders, which take up the given fraction of it.
DefineConstant[fraction = 0.4, h = 0.15];
r = Sqrt(fraction/Pi);

Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {1, 1, 0, h}; Point(4) = {0, 1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};

Point(5) = {0.5, 0.5, 0, h};
Point(6) = {0.5 + r, 0.5, 0, h}; Point(7) = {0.5, 0.5 + r, 0, h};
Point(8) = {0.5 - r, 0.5, 0, h}; Point(9) = {0.5, 0.5 - r, 0, h};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 8}; Circle(7) = {8, 5, 9}; Circle(8) = {9, 5, 6};

Curve Loop(1) = {1, 2, -3, -4}; Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

// Opposite sides get the same nodes.
Periodic Curve{2} = {4} Translate{1, 0, 0};
Periodic Curve{3} = {1} Translate{0, 1, 0};

Physical Curve("left") = {4}; Physical Curve("right") = {2};
Physical Curve("bottom") = {1}; Physical Curve("top") = {3};
Physical Curve("cylinder") = {5:8};
Physical Surface("fluid") = {1};
