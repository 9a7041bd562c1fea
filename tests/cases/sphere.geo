// Half a section through a sphere of diameter 1 at the origin, in a concentric one of radius R.
DefineConstant[R = 2, h = 0.5, near = 0.25];
Point(1) = {0, 0, 0};
Point(2) = {-0.5, 0, 0, near}; Point(3) = {0, 0.5, 0, near}; Point(4) = {0.5, 0, 0, near};
Point(5) = {-R, 0, 0, h}; Point(6) = {0, R, 0, h}; Point(7) = {R, 0, 0, h};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 7};
Circle(4) = {7, 1, 6}; Circle(5) = {6, 1, 5}; Line(6) = {5, 2};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
Physical Curve("sphere") = {1, 2}; Physical Curve("ahead") = {5}; Physical Curve("behind") = {4};
Physical Surface("fluid") = {1};
