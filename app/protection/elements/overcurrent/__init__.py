"""Phase and ground overcurrent: 50, 51, 50N and 51N."""
